// The three load factors that scale the required fee, after rippled's LoadFeeTrack.
#pragma once

#include <algorithm>
#include <cstdint>

namespace txgate {

/// The factor that stands for a multiplier of 1.
inline constexpr std::uint32_t kLoadBase = 256;
inline constexpr std::uint32_t kMaxLocalFactor = 1'000'000 * kLoadBase;

struct LoadFactors {
    std::uint32_t local = kLoadBase;
    std::uint32_t remote = kLoadBase;
    std::uint32_t cluster = kLoadBase;
    /// Whether the last step was a raise. One overloaded second alone moves nothing.
    bool raising = false;

    /// Adds a quarter to the larger of local and remote. Returns whether `local` changed.
    bool raise();
    /// Takes a quarter off. Returns whether `local` changed.
    bool lower();

    [[nodiscard]] std::uint32_t highest() const { return std::max({local, remote, cluster}); }
    [[nodiscard]] bool loaded_local() const { return raising || local != kLoadBase; }
    [[nodiscard]] bool loaded_cluster() const { return loaded_local() || cluster != kLoadBase; }

    /// The factor that a client pays. A privileged one is spared this node's own load until that
    /// reaches four times the others'.
    [[nodiscard]] std::uint32_t charged(bool privileged, bool charge_cluster) const;

    bool operator==(const LoadFactors&) const = default;
};

}  // namespace txgate
