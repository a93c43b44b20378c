// One HTML page about a run. It has no script, and loads nothing.
#pragma once

#include "replay/timeline.hpp"

namespace txgate::replay {

/// How many top senders its summary should have.
inline constexpr std::size_t kReportSenders = 6;

/// `remarks` are sentences to show under the title.
std::string to_report(const std::string& title, const std::vector<std::string>& remarks,
                      const Summary& summary, const Timeline& timeline);

}  // namespace txgate::replay
