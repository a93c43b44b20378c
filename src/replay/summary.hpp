// The outcome of a replay, for people and for scripts.
#pragma once

#include "gate/verdict.hpp"
#include "json/writer.hpp"

namespace txgate::replay {

struct SenderTally {
    Address address{};
    std::uint64_t sent = 0;
    /// In a dry run, what would have been refused.
    RuleCounts refused_by;
    std::uint64_t bytes = 0;
    double virtual_gas = 0;
};

struct Summary {
    std::uint64_t admitted = 0;
    RuleCounts refused_by;
    /// Admitted only because of a dry run.
    RuleCounts would_refuse_by;
    /// In a dry run, what each would have refused.
    std::map<std::string, std::uint64_t> refused_by_bucket;
    std::uint64_t duplicates = 0;
    std::uint64_t system = 0;
    std::uint64_t invalid = 0;
    std::uint64_t bytes_admitted = 0;
    std::uint64_t bytes_refused = 0;
    std::uint64_t senders = 0;
    std::uint64_t senders_refused = 0;
    std::optional<TimeMs> first_ms;
    TimeMs last_ms = 0;
    /// By virtual gas offered.
    std::vector<SenderTally> heaviest_senders;
    std::vector<SenderTally> most_refused_senders;
    std::vector<std::string> assumptions;
    /// Empty unless the replay stopped before the end of its input.
    std::string stopped_because;

    [[nodiscard]] std::uint64_t refused() const { return refused_by.total(); }
    [[nodiscard]] std::uint64_t records() const {
        return admitted + refused() + duplicates + system + invalid;
    }
};

/// "23.4 MB"
std::string format_bytes(std::uint64_t bytes);

json::Object to_json(const Summary& summary);
std::string to_text(const Summary& summary);

}  // namespace txgate::replay
