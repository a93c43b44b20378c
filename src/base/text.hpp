// Text from and for people.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace txgate {

/// Without surrounding ASCII white space and no-break spaces.
std::string_view trim(std::string_view text);

std::string to_lower(std::string_view text);

/// At least one part, and empty ones too.
std::vector<std::string_view> split(std::string_view text, char separator);

/// Valid UTF-8 that cannot steer a terminal or forge a log line: control characters, direction
/// marks and stray bytes become \xNN.
std::string printable(std::string_view text);

/// The start of foreign text in single quotes, printable, for a message.
std::string quote(std::string_view text);

/// The number of single-character edits between two names, ignoring case.
std::size_t edit_distance(std::string_view a, std::string_view b);

/// The candidate that is fewest edits away. REQUIRES: at least one candidate.
std::string_view nearest(std::string_view name, const std::vector<std::string_view>& candidates);

/// A finite decimal number, and nothing else.
std::optional<double> parse_double(std::string_view text);

/// "1,234,567"
std::string with_commas(std::uint64_t count);

/// "1 record", "1,234 records"
std::string counted(std::uint64_t count, std::string_view noun);

/// "950", "21.0k", "54.0G": three significant digits.
std::string compact(double value);

/// The system's words for an errno value.
std::string error_text(int error_number);

}  // namespace txgate
