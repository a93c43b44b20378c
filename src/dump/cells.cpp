#include "dump/cells.hpp"

#include <chrono>
#include <string>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace txgate::dump {
namespace {

constexpr std::string_view kDigits = "0123456789";

bool all_digits(std::string_view text) {
    return text.find_first_not_of(kDigits) == std::string_view::npos;
}

struct Decimal {
    std::string whole;
    std::string fraction;
};

/// Digits with an optional fraction and exponent. An exponent that invents digits shows that the
/// real ones were lost.
std::optional<Decimal> split_decimal(std::string_view text) {
    const std::size_t e = text.find_first_of("eE");
    const std::string_view mantissa = text.substr(0, e);
    // A comma is a decimal mark only beside an exponent. Otherwise it may group thousands.
    const std::size_t point = mantissa.find_first_of(e == std::string_view::npos ? "." : ".,");
    Decimal number{std::string(mantissa.substr(0, point)),
                   std::string(point == std::string_view::npos ? "" : mantissa.substr(point + 1))};
    if (number.whole.empty() || !all_digits(number.whole) || !all_digits(number.fraction)) {
        return std::nullopt;
    }
    if (e != std::string_view::npos) {
        const auto exponent =
            parse_amount(text.substr(e + (text.substr(e + 1).starts_with('+') ? 2 : 1)));
        if (!exponent) {
            return std::nullopt;
        }
        if (*exponent > number.fraction.size()) {
            throw InputError(
                "which a spreadsheet has rounded, so its digits are lost. Use the "
                "original export, or import the column as text");
        }
        number.whole += number.fraction.substr(0, exponent->words[0]);
        number.fraction.erase(0, exponent->words[0]);
    }
    return number;
}

/// "1,234,567" or "1 234": nothing where the mark could as well be a decimal one, as in "1,234".
std::optional<Amount> parse_grouped(std::string_view text) {
    for (const std::string_view mark : {",", ".", " ", "'", "_", "\xc2\xa0", "\xe2\x80\xaf"}) {
        std::string digits(text);
        std::size_t groups = 0;
        while (digits.size() > 3 * (groups + 1) + mark.size()) {
            const std::size_t at = digits.size() - 3 * (groups + 1) - mark.size();
            if (digits.compare(at, mark.size(), mark) != 0) {
                break;
            }
            digits.erase(at, mark.size());
            ++groups;
        }
        if (groups == 0 || digits.size() > 3 * (groups + 1) || !all_digits(digits)) {
            continue;
        }
        if (groups == 1 && (mark == "," || mark == ".")) {
            throw InputError(
                "which is ambiguous: the mark may group thousands or start decimals. "
                "Save numbers as plain digits");
        }
        return parse_amount(digits);
    }
    return std::nullopt;
}

TimeMs checked_time(std::int64_t time_ms) {
    if (time_ms < 0 || time_ms > kMaxTimeMs) {
        throw InputError("which is not a time between the years 1970 and 2255");
    }
    return time_ms;
}

TimeMs fraction_ms(std::string_view digits) {
    return std::stoll((std::string(digits) + "000").substr(0, 3));
}

TimeMs from_unix_number(Amount number, std::string_view fraction, bool named_ms) {
    if (number < 100'000'000'000 && !(named_ms && number < 1'000'000'000)) {
        return checked_time(static_cast<TimeMs>(number.words[0]) * kSecondMs +
                            fraction_ms(fraction));
    }
    for (int finer_unit = 0; finer_unit < 2 && number >= 100'000'000'000'000; ++finer_unit) {
        number = scale(number, 1, 1000);
    }
    return checked_time(number <= kMaxTimeMs ? static_cast<TimeMs>(number.words[0]) : -1);
}

class DateScanner {
public:
    explicit DateScanner(std::string_view text) : rest_(text) {}

    TimeMs read() {
        const TimeMs day_ms = read_day();
        if (!skip_one_of("Tt ")) {
            throw InputError("which has a date but no time of day");
        }
        rest_ = trim(rest_);
        const TimeMs time_of_day_ms = read_time_of_day();
        return checked_time(day_ms + time_of_day_ms - read_zone());
    }

private:
    static void require(bool condition) {
        if (!condition) {
            throw InputError(
                "which is not a time. Use Unix time, or a form like 2023-05-02 12:19:59");
        }
    }

    bool skip_one_of(std::string_view characters) {
        const bool found =
            !rest_.empty() && characters.find(rest_.front()) != std::string_view::npos;
        rest_.remove_prefix(found ? 1 : 0);
        return found;
    }

    std::string_view digits(std::size_t max_count) {
        const std::string_view run =
            rest_.substr(0, std::min(max_count, rest_.find_first_not_of(kDigits)));
        require(!run.empty());
        rest_.remove_prefix(run.size());
        return run;
    }

    int number(std::size_t max_digits) { return std::stoi(std::string(digits(max_digits))); }

    TimeMs read_day() {
        std::array<int, 3> parts{};
        for (int& part : parts) {
            require(&part == parts.data() || skip_one_of("-/."));
            part = number(4);
        }
        auto [year, month, day] = parts;
        if (year < 1000) {
            const auto [first, second, last] = parts;
            if (last < 1000 || (first <= 12 && second <= 12 && first != second)) {
                throw InputError(
                    "which is an ambiguous date: the order of day and month is "
                    "unknown. Use Unix time, or a form like 2023-05-02 12:19:59");
            }
            year = last;
            month = std::min(first, second);
            day = std::max(first, second);
        }
        require(month <= 12 && day <= 31);
        const auto date = std::chrono::year(year) / month / day;
        require(date.ok());
        return std::chrono::milliseconds(std::chrono::sys_days(date).time_since_epoch()).count();
    }

    TimeMs read_time_of_day() {
        int hour = number(2);
        require(skip_one_of(":"));
        const int minute = number(2);
        if (!skip_one_of(":")) {
            throw InputError(
                "which has lost its seconds, as happens in a spreadsheet. Use the "
                "original export");
        }
        const int second = number(2);
        const TimeMs fraction = skip_one_of(".,") ? fraction_ms(digits(9)) : 0;
        rest_ = trim(rest_);
        if (const std::string half = to_lower(rest_.substr(0, 2)); half == "am" || half == "pm") {
            hour = hour % 12 + (half == "pm" ? 12 : 0);
            rest_ = trim(rest_.substr(2));
        }
        require(hour < 24 && minute < 60 && second <= 60);
        return hour * kHourMs + minute * kMinuteMs + second * kSecondMs + fraction;
    }

    TimeMs read_zone() {
        const std::string zone = to_lower(rest_);
        if (zone.empty() || zone == "z" || zone == "utc" || zone == "gmt") {
            return 0;
        }
        const int sign = rest_.starts_with('-') ? -1 : 1;
        require(skip_one_of("+-"));
        const int hours = number(2);
        skip_one_of(":");
        const int minutes = rest_.empty() ? 0 : number(2);
        require(rest_.empty());
        return sign * (hours * kHourMs + minutes * kMinuteMs);
    }

    std::string_view rest_;
};

/// Longer than any number or date, so that the slower readings stay cheap.
constexpr std::size_t kMaxCellBytes = 200;

}  // namespace

Amount parse_quantity(std::string_view text) {
    if (const auto amount = parse_amount(text)) {
        return *amount;
    }
    if (text == "0x") {
        return 0;
    }
    if (text.size() <= kMaxCellBytes) {
        if (const auto amount = parse_grouped(text)) {
            return *amount;
        }
        const auto number = split_decimal(text);
        if (number && number->fraction.find_first_not_of('0') == std::string::npos) {
            if (const auto amount = parse_amount(number->whole)) {
                return *amount;
            }
        }
    }
    throw InputError("which is not a whole number from 0 to 2^256 - 1");
}

TimeMs parse_time(std::string_view text, bool named_ms) {
    if (const auto number = parse_amount(text)) {
        return from_unix_number(*number, "", named_ms);
    }
    text = text.substr(0, kMaxCellBytes);
    if (const auto number = split_decimal(text)) {
        if (number->whole.size() == 5 && !named_ms) {
            throw InputError(
                "which looks like a spreadsheet's count of days. Use the original export");
        }
        return from_unix_number(parse_amount(number->whole).value_or(Amount::max()),
                                number->fraction, named_ms);
    }
    if (const auto number = parse_grouped(text)) {
        return from_unix_number(*number, "", named_ms);
    }
    return DateScanner(text).read();
}

}  // namespace txgate::dump
