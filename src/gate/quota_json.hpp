// Quotas as JSON, for scripts, for export files and for the control socket.
#pragma once

#include "gate/quota_admin.hpp"
#include "json/reader.hpp"
#include "json/writer.hpp"

namespace txgate {

json::Object to_json(const QuotaView& view);

/// JSON Lines: a header, then one account a line.
std::string to_export_text(const QuotaExport& quotas);

/// Throws InputError that names `origin` and the line.
QuotaExport parse_export_text(std::string_view text, std::string_view origin);

}  // namespace txgate
