// What the readers of one run share: the operator's options, and what had to be assumed.
#pragma once

#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "base/amount.hpp"
#include "base/time.hpp"

namespace txgate::dump {

enum class Format { kAuto, kJson, kTable, kRawHex, kJournal };

struct ReadOptions {
    Format format = Format::kAuto;
    // Each of these stands in for a fact that a dump lacks, in place of the chain's default.
    std::optional<std::uint64_t> chain_id;
    std::optional<std::uint64_t> gas_limit;
    std::optional<Amount> base_fee;
    std::optional<TimeMs> block_time_ms;
    std::optional<double> transactions_per_second;
    /// When a dump with no times starts.
    TimeMs start_ms = 1'700'000'000'000;
    std::size_t sort_window_records = 16'384;
    /// Reading throws Interrupted once this is true.
    const std::atomic<bool>* stop = nullptr;
};

/// Round figures. docs/dumps.md lists them.
struct ChainDefaults {
    std::string name;
    std::uint64_t gas_limit = 0;
    TimeMs block_time_ms = 0;
    double transactions_per_second = 0;
};

class Context {
public:
    explicit Context(const ReadOptions& options) : options_(options) {}

    [[nodiscard]] const ReadOptions& options() const { return options_; }

    /// The defaults for a chain id (0 if unknown), with the options laid over them.
    [[nodiscard]] ChainDefaults chain(std::uint64_t chain_id) const;

    /// Records a sentence for the summary, once.
    void assume(std::string_view sentence);
    [[nodiscard]] const std::vector<std::string>& assumptions() const { return assumptions_; }

    void throw_if_stopped() const;

    /// Bytes taken from the input files, before unpacking.
    std::uint64_t bytes_read = 0;

private:
    ReadOptions options_;
    std::vector<std::string> assumptions_;
};

}  // namespace txgate::dump
