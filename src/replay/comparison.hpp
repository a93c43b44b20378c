// Plays the same events against a second config, and keeps where the two differ. A dry run's
// would-be refusals count as refusals, and a duplicate as admitted.
#pragma once

#include "replay/runner.hpp"

namespace txgate::replay {

class Comparison {
public:
    /// The second gate starts with the quotas of `first`.
    Comparison(Gate& first, Config other, const dump::ReadOptions& options);

    /// Call it before the first gate meets the event. Returns the rule that refuses it here.
    std::optional<Rule> play(const dump::Event& event);

    /// Call it after, with the rule that refused it there.
    void settle(const dump::Event& event, std::optional<Rule> first_rule);

    [[nodiscard]] json::Object to_json(std::size_t top) const;
    [[nodiscard]] std::string to_text(const std::string& other_name, std::size_t top) const;

private:
    static constexpr std::size_t kMaxExamples = 100;

    struct Counts {
        std::uint64_t only_first_refuses = 0;
        std::uint64_t only_other_refuses = 0;

        [[nodiscard]] std::uint64_t total() const {
            return only_first_refuses + only_other_refuses;
        }
    };
    struct Example {
        TxFacts tx;
        Rule rule;
        bool by_other;
    };

    [[nodiscard]] std::vector<std::pair<Address, Counts>> top_senders(std::size_t top) const;

    Gate gate_;
    dump::Context context_;
    Runner runner_;
    std::optional<Rule> latest_rule_;
    Counts counts_;
    std::map<Address, Counts> by_sender_;
    std::vector<Example> examples_;
};

}  // namespace txgate::replay
