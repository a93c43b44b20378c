#include <fmt/core.h>

#include <cmath>

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "base/wei.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "dump/context.hpp"
#include "dump/row_event.hpp"
#include "options.hpp"

namespace txgate::cli::explain_command {
namespace {

constexpr const char* kExamples =
    R"(Flags override what the raw transaction says. With --state, the block is the gate's latest.

Examples:
  txgate explain 0x02f8730181...
  txgate explain --gas 21000
  txgate explain --gas 1700000 --size 100000 --gas-price 11gwei --replaced-gas-price 10gwei)";

struct Arguments {
    std::string raw;
    std::string from;
    std::string gas;
    std::string size;
    std::string gas_price;
    std::string nonce;
    std::string account_nonce;
    std::string replaced_gas_price;
    std::string gas_limit;
    std::string min_gas_price;
    std::string avg_gas_price;
    ConfigOptions config;
    FormatOption format;
};

struct Explanation {
    TxFacts tx;
    ChainHead head;
    Cost cost;
    QuotaLimits limits;
    bool allow_debt = true;

    /// Infinite for a transaction that costs nothing.
    [[nodiscard]] double at_once(double balance) const {
        const double count = std::floor(balance / cost.virtual_gas);
        return allow_debt && balance >= limits.cap ? std::max(1.0, count) : count;
    }
    [[nodiscard]] double per_minute() const {
        return at_once(limits.cap) == 0 ? 0 : 60 * limits.refill_per_second / cost.virtual_gas;
    }
};

/// Returns the chain id, or 0.
std::uint64_t read_transaction(const Arguments& arguments, Explanation& explanation) {
    TxFacts& tx = explanation.tx;
    std::uint64_t chain_id = 0;
    if (!arguments.raw.empty()) {
        const std::string text =
            arguments.raw == "-" ? read_text_file("/dev/stdin") : arguments.raw;
        const dump::Event event = dump::event_from_hex(trim(text));
        tx = std::get<dump::Tx>(event.body).facts;
        chain_id = event.chain_id;
    } else if (arguments.gas.empty()) {
        throw ConfigError("give a raw transaction, or describe one, starting with --gas");
    } else {
        // A plain transfer from an account with some history.
        tx.size_bytes = 110;
        tx.nonce = count_option("--account-nonce", arguments.account_nonce).value_or(100);
        tx.bid.fee_cap = 1'000'000'000;
    }
    tx.from = arguments.from.empty() ? tx.from : address_argument(arguments.from);
    tx.gas = count_option("--gas", arguments.gas).value_or(tx.gas);
    tx.size_bytes = count_option("--size", arguments.size).value_or(tx.size_bytes);
    tx.nonce = count_option("--nonce", arguments.nonce).value_or(tx.nonce);
    if (const auto price = price_option("--gas-price", arguments.gas_price)) {
        tx.bid = {*price, std::nullopt};
    }
    if (const auto price = price_option("--replaced-gas-price", arguments.replaced_gas_price)) {
        tx.replaced = Bid{*price, std::nullopt};
    }
    // What a transaction replaces is already pending, so the pool expects the nonce after it.
    const std::uint64_t expected_nonce =
        tx.replaced && tx.nonce != UINT64_MAX ? tx.nonce + 1 : tx.nonce;
    tx.pending_nonce =
        count_option("--account-nonce", arguments.account_nonce).value_or(expected_nonce);
    return chain_id;
}

ChainHead read_head(const Arguments& arguments, const Config& config, std::uint64_t chain_id) {
    ChainHead head;
    head.gas_limit = chain_id != 0 ? dump::Context({}).chain(chain_id).gas_limit
                                   : config.quota.assumed_gas_limit;
    if (!arguments.config.state_dir.empty()) {
        json::Parser parser;
        const Command status{"status", json::Object().add("at_ms", system_time_ms()), ""};
        const json::Value* stored =
            parser.parse(send_command(arguments.config.source(), status).text).find("head");
        head = stored != nullptr ? head_from_json(*stored) : head;
    }
    head.gas_limit = count_option("--gas-limit", arguments.gas_limit, 1).value_or(head.gas_limit);
    head.min_gas_price =
        price_option("--min-gas-price", arguments.min_gas_price).value_or(head.min_gas_price);
    if (const auto average = price_option("--avg-gas-price", arguments.avg_gas_price)) {
        head.avg_gas_price = *average;
        head.fee_market = true;
    }
    return head;
}

std::string as_json(const Explanation& e) {
    const CostFactors& f = e.cost.factors;
    return json::Object()
        .add("from", e.tx.from == Address{} ? std::nullopt : std::optional(e.tx.from))
        .add("hash", e.tx.hash ? std::optional(to_hex(*e.tx.hash)) : std::nullopt)
        .add("nonce", e.tx.nonce)
        .add("account_nonce", e.tx.pending_nonce)
        .add("gas", e.tx.gas)
        .add("size", e.tx.size_bytes)
        .add("gas_price", e.tx.bid.price(e.head.min_gas_price))
        .add("head", to_json(e.head))
        .add("factors", json::Object()
                            .add("nonce", f.nonce)
                            .add("cheap_price", f.cheap_price)
                            .add("young_account", f.young_account)
                            .add("size", f.size)
                            .add("replacement", f.replacement)
                            .add("gas_share", f.gas_share))
        .add("virtual_gas", e.cost.virtual_gas)
        .add("cap", e.limits.cap)
        .add("refill_per_second", e.limits.refill_per_second)
        .add("at_once", e.at_once(e.limits.cap))
        .add("per_minute", e.per_minute())
        .str();
}

std::string format_count(double count) {
    if (!std::isfinite(count)) {
        return "any number";
    }
    return count < 100 || count > 1e15 ? compact(count)
                                       : with_commas(static_cast<std::uint64_t>(count));
}

std::string as_text(const Explanation& e) {
    const TxFacts& tx = e.tx;
    const CostFactors& f = e.cost.factors;
    const std::string price = format_wei(tx.bid.price(e.head.min_gas_price));
    std::string text =
        e.tx.hash ? fmt::format("Transaction {}\nfrom {}\n\n", to_hex(*e.tx.hash), to_hex(tx.from))
                  : "";
    const auto factor = [&](std::string_view name, double value, const std::string& why) {
        text += fmt::format("x {:<15}{:>14.4f}  {}\n", name, value, why);
    };
    text += fmt::format("  {:<15}{:>14}\n", "gas limit", with_commas(tx.gas));
    factor("nonce", f.nonce,
           fmt::format("nonce {}, and the pool expects {}", tx.nonce, tx.pending_nonce));
    factor("cheap price", f.cheap_price,
           e.head.fee_market
               ? fmt::format("{} against an average of {}", price, format_wei(e.head.avg_gas_price))
               : "blocks are not full");
    factor("young account", f.young_account, counted(tx.pending_nonce, "earlier transaction"));
    factor("size", f.size, counted(tx.size_bytes, "byte"));
    factor("replacement", f.replacement,
           tx.replaced ? fmt::format("{} replaces {}", price, format_wei(tx.replaced->fee_cap))
                       : "replaces nothing");
    factor("gas share", f.gas_share, "of a block gas limit of " + with_commas(e.head.gas_limit));
    text += fmt::format("= {:<15}{:>14}\n\n", "virtual gas",
                        format_count(std::round(e.cost.virtual_gas)));
    text += fmt::format("A full quota holds {} and refills by {} a second.\n",
                        compact(e.limits.cap), compact(e.limits.refill_per_second));
    text += fmt::format("It can send {} of these at once, and then {} per minute.\n",
                        format_count(e.at_once(e.limits.cap)), format_count(e.per_minute()));
    if (tx.pending_nonce == 0) {
        text += fmt::format(
            "A new account opens with one second of refill, enough for {}. Its very first "
            "transaction always gets in.\n",
            format_count(e.at_once(std::min(e.limits.cap, e.limits.refill_per_second))));
    }
    return text;
}

int run(const Arguments& arguments) {
    const Config config = arguments.config.effective_config();
    Explanation explanation;
    const std::uint64_t chain_id = read_transaction(arguments, explanation);
    explanation.head = read_head(arguments, config, chain_id);
    if (explanation.head.min_gas_price == 0 && arguments.min_gas_price.empty()) {
        explanation.tx.bid.tip_cap.reset();
    }
    Conditions conditions;
    conditions.head = explanation.head;
    const Rules rules(std::make_shared<Settings>(config), conditions);
    explanation.cost = virtual_gas_cost(explanation.tx, explanation.head);
    explanation.limits = rules.quota.limits_for(explanation.tx.from);
    explanation.allow_debt = !config.compat;
    print(arguments.format.is_json() ? as_json(explanation) + "\n" : as_text(explanation));
    if (!config.quota.enabled || config.exempt_senders.contains(explanation.tx.from)) {
        print_error("this config would not charge it: " +
                    std::string(config.quota.enabled ? "the sender is exempt" : "quotas are off"));
    }
    return kExitDone;
}

}  // namespace

void add_to(CommandLine parent) {
    const auto arguments = std::make_shared<Arguments>();
    CommandLine command =
        parent.add_command("explain", "Show what one transaction costs, factor by factor",
                           kExamples, [arguments] { return run(*arguments); });
    command.argument("RAW", arguments->raw, "A signed transaction in hex, or - for standard input",
                     false);
    command.option("--gas", "GAS", arguments->gas, "The transaction's gas limit");
    command.option("--size", "BYTES", arguments->size, "Its signed size [110]");
    command.option("--gas-price", "PRICE", arguments->gas_price,
                   "In wei, or as in 1.5gwei [1gwei]");
    command.option("--nonce", "N", arguments->nonce, "Its nonce [100]");
    command.option("--account-nonce", "N", arguments->account_nonce,
                   "The nonce that the pool expects next");
    command.option("--replaced-gas-price", "PRICE", arguments->replaced_gas_price,
                   "The price of the transaction that it replaces");
    command.option("--from", "ADDRESS", arguments->from, "The sender, to apply its override");
    command.option("--gas-limit", "GAS", arguments->gas_limit, "The block gas limit");
    command.option("--min-gas-price,--base-fee", "PRICE", arguments->min_gas_price,
                   "The block's minimum price");
    command.option("--avg-gas-price", "PRICE", arguments->avg_gas_price,
                   "The average price. It says that blocks are full");
    arguments->config.add_to(command);
    arguments->format.add_to(command);
}

}  // namespace txgate::cli::explain_command
