// Prices as people write them.
#pragma once

#include "base/amount.hpp"

namespace txgate {

/// "30000000000", "0x6fc23ac00", "30 gwei" or "0.00000003 ether". Nothing unless it is a whole
/// number of wei.
std::optional<Amount> parse_wei(std::string_view text);

/// "7 wei" or "1.5 gwei". It is exact, so paying the printed price is always enough.
std::string format_wei(const Amount& wei);

}  // namespace txgate
