// JSON-RPC requests and answers. Nodes differ in how they read odd JSON, so nothing that a client
// wrote goes on as it is: each call is taken apart and written anew.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "json/reader.hpp"
#include "json/writer.hpp"

namespace txgate::gateway {

enum RpcCode : int {
    kParseError = -32700,
    kInvalidRequest = -32600,
    kMethodNotFound = -32601,
    kInvalidParams = -32602,
    kServerOverloaded = -32604,
    kUnavailable = -32002,
    kLimitExceeded = -32005,
};

/// A response without its envelope.
struct Answer {
    bool is_error = false;
    /// The result, or the error object.
    std::string json_text;

    /// The result, if it is a whole number.
    [[nodiscard]] std::optional<Amount> quantity() const;

    static Answer result(const json::Text& value) { return {false, value.str()}; }
    static Answer error(RpcCode code, std::string_view message);

    /// With data that names the rule, and says how long to wait and what to pay.
    static Answer refusal(RpcCode code, std::string_view message, std::string_view rule,
                          std::optional<std::int64_t> retry_after_ms,
                          const std::optional<Amount>& required_price = {});
};

struct Call {
    /// As JSON. None for a notification, which is run but gets no response.
    std::optional<std::string> id;
    std::string method;
    /// As JSON, or empty.
    std::string params;
    /// The first parameter, if it is a string.
    std::optional<std::string> first_text;
    /// Set once the call needs nothing more, which a malformed one does from the start.
    std::optional<Answer> answer;
};

struct Request {
    bool is_batch = false;
    /// At least one.
    std::vector<Call> calls;
};

/// A request that is unusable as a whole gives one call, with its error.
Request parse_request(std::string_view body, std::size_t max_calls, json::Parser& parser);

void append_call(std::string& out, const Call& call, std::string_view id);

/// The responses to a request whose calls are all answered. Empty if all were notifications.
std::string response_body(const Request& request, bool with_warning);

/// Adds "warning":"load" to a response. REQUIRES: it starts with '{' and has a member.
void add_warning(std::string& response, std::size_t start = 0);

/// What a node answered to `count` calls with the ids 0, 1, and so on. None for a call that it left
/// out. Throws InputError.
std::vector<std::optional<Answer>> parse_answers(std::string_view body, std::size_t count,
                                                 json::Parser& parser);

/// Whether a node might take this body for JSON-RPC or GraphQL.
bool might_be_rpc(std::string_view body, json::Parser& parser);

/// "0x0", "0x1f"
std::string to_quantity(const Amount& amount);

}  // namespace txgate::gateway
