#include "gate/quota_json.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace txgate {
namespace {

constexpr std::uint32_t kExportFormat = 1;

/// Returns the number of accounts that the header promises.
std::uint64_t read_header(const json::Value& header, QuotaExport& quotas) {
    if (header["txgate_quotas"].uint32() != kExportFormat) {
        throw InputError("this export is from a newer txgate");
    }
    if (const json::Value* head = header.find("head")) {
        quotas.head = head_from_json(*head);
    }
    if (const json::Value* empty_at = header.find("forgotten_empty_at_ms")) {
        quotas.forgotten_empty_at_ms = empty_at->number();
    }
    return header["accounts"].uint64();
}

StoredAccount read_account(const json::Value& line) {
    const json::Value& stamp = line["stamp_ms"];
    if (stamp.int64() < 0 || stamp.int64() > kMaxTimeMs) {
        stamp.reject("a time in Unix milliseconds");
    }
    const json::Value* received_only = line.find("received_only");
    return {line["address"].address(),
            {line["balance"].number(), stamp.int64()},
            received_only != nullptr && received_only->boolean()};
}

}  // namespace

json::Object to_json(const QuotaView& view) {
    const auto if_tracked = [&](auto value) {
        return view.tracked ? std::optional(value) : std::nullopt;
    };
    return json::Object()
        .add("address", view.address)
        .add("tracked", view.tracked)
        .add("exempt", view.exempt)
        .add("balance", view.balance)
        .add("cap", view.limits.cap)
        .add("refill_per_second", view.limits.refill_per_second)
        .add("full_in_ms", view.full_in_ms)
        .add("stored_balance", if_tracked(view.stored.balance))
        .add("stamp_ms", if_tracked(view.stored.stamp_ms));
}

std::string to_export_text(const QuotaExport& quotas) {
    json::Object header;
    header.add("txgate_quotas", kExportFormat).add("accounts", quotas.accounts.size());
    if (quotas.head) {
        header.add("head", to_json(*quotas.head));
    }
    std::string text =
        header.add("forgotten_empty_at_ms", quotas.forgotten_empty_at_ms).str() + "\n";
    for (const StoredAccount& account : quotas.accounts) {
        json::Object line;
        line.add("address", account.address)
            .add("balance", account.quota.balance)
            .add("stamp_ms", account.quota.stamp_ms);
        if (account.received_only) {
            line.add("received_only", true);
        }
        text += line.str() + "\n";
    }
    return text;
}

QuotaExport parse_export_text(std::string_view text, std::string_view origin) {
    QuotaExport quotas;
    std::optional<std::uint64_t> promised_count;
    json::Parser parser;
    for (std::uint64_t line_number = 1; !text.empty(); ++line_number) {
        const std::string_view line = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(text.size(), line.size() + 1));
        if (trim(line).empty()) {
            continue;
        }
        try {
            const json::Value& record = parser.parse(line);
            if (record.find("txgate_quotas") != nullptr) {
                promised_count = promised_count.value_or(0) + read_header(record, quotas);
            } else {
                quotas.accounts.push_back(read_account(record));
            }
        } catch (const InputError& error) {
            throw InputError(fmt::format("{}:{}: {}", origin, line_number, error.what()));
        }
    }
    if (!promised_count && quotas.accounts.empty()) {
        throw InputError(fmt::format("{}: the file is empty", origin));
    }
    if (quotas.accounts.size() < promised_count.value_or(0)) {
        throw InputError(fmt::format(
            "{}: the file is truncated: it holds {} of {} accounts. If that is meant, correct "
            "\"accounts\" in its first line",
            origin, quotas.accounts.size(), promised_count.value_or(0)));
    }
    return quotas;
}

}  // namespace txgate
