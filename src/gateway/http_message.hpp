// HTTP messages as the gateway holds them. Beast parses them. They are written here as flat text,
// which costs far less than Beast's serialiser.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace txgate::gateway {

/// Names and values are either the gateway's own or have passed Beast's parser.
using Headers = std::vector<std::pair<std::string, std::string>>;

struct HttpRequest {
    std::string method = "POST";
    /// It follows the URL's own path. Empty for JSON-RPC.
    std::string target;
    Headers headers;
    std::string body;
};

struct HttpResponse {
    unsigned status = 200;
    Headers headers;
    std::string body;
    /// Empty for the usual phrase.
    std::string reason{};
};

/// Appends the headers, Content-Length, and the empty line.
inline void end_head(std::string& text, const Headers& headers,
                     std::optional<std::size_t> body_bytes) {
    for (const auto& [name, value] : headers) {
        text.append(name).append(": ").append(value).append("\r\n");
    }
    if (body_bytes) {
        text.append("Content-Length: ").append(std::to_string(*body_bytes)).append("\r\n");
    }
    text.append("\r\n");
}

}  // namespace txgate::gateway
