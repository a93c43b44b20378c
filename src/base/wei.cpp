#include "base/wei.hpp"

#include "base/text.hpp"

namespace txgate {
namespace {

constexpr std::size_t kGweiDecimals = 9;

struct Unit {
    std::string_view name;
    std::size_t decimals;
};

constexpr std::array<Unit, 4> kUnits{
    {{"gwei", kGweiDecimals}, {"wei", 0}, {"ether", 18}, {"eth", 18}}};

}  // namespace

std::optional<Amount> parse_wei(std::string_view text) {
    const std::string lowered = to_lower(trim(text));
    for (const Unit& unit : kUnits) {
        if (!lowered.ends_with(unit.name)) {
            continue;
        }
        std::string digits(
            trim(std::string_view(lowered).substr(0, lowered.size() - unit.name.size())));
        std::size_t decimals = 0;
        if (const std::size_t point = digits.find('.'); point != std::string::npos) {
            decimals = digits.erase(point, 1).size() - point;
        }
        if (digits.empty() || decimals > unit.decimals || digits.starts_with("0x")) {
            return std::nullopt;
        }
        return parse_amount(digits.append(unit.decimals - decimals, '0'));
    }
    return parse_amount(lowered);
}

std::string format_wei(const Amount& wei) {
    std::string digits = to_decimal(wei);
    if (wei < 1'000'000) {
        return digits + " wei";
    }
    if (digits.size() <= kGweiDecimals) {
        digits.insert(0, kGweiDecimals + 1 - digits.size(), '0');
    }
    digits.insert(digits.size() - kGweiDecimals, ".");
    digits.erase(digits.find_last_not_of('0') + 1);
    if (digits.ends_with('.')) {
        digits.pop_back();
    }
    return digits + " gwei";
}

}  // namespace txgate
