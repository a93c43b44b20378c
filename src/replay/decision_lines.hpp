// One line for each decided transaction, without its ending.
#pragma once

#include "dump/event.hpp"
#include "gate/verdict.hpp"

namespace txgate::replay {

json::Object decision_as_json(TimeMs time_ms, const dump::Tx& tx, const Verdict& verdict);

std::string_view decisions_csv_header();
std::string decision_as_csv(TimeMs time_ms, const dump::Tx& tx, const Verdict& verdict);

}  // namespace txgate::replay
