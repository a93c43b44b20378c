#include "gateway/rpc.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "base/hex.hpp"
#include "base/text.hpp"

namespace txgate::gateway {
namespace {

using json::Kind;

constexpr std::size_t kMaxNameBytes = 256;

/// The members that count, in the order id, method, params. Any other key is left behind.
using Members = std::array<const json::Value*, 3>;

/// False if one of them occurs twice.
bool find_members(const json::Value& source, Members& members) {
    constexpr std::array<std::string_view, 3> kKeys{"id", "method", "params"};
    bool distinct = true;
    for (const json::Value& member : source) {
        for (std::size_t i = 0; i < kKeys.size(); ++i) {
            if (member.key == kKeys[i]) {
                distinct = std::exchange(members[i], &member) == nullptr && distinct;
            }
        }
    }
    return distinct;
}

Call read_call(const json::Value& source) {
    Members members{};
    const bool distinct = source.is_object() && find_members(source, members);
    const auto [id, method, params] = members;
    const bool id_is_usable =
        id != nullptr && !id->is_object() && !id->is_array() && id->text.size() <= kMaxNameBytes;
    Call call;
    if (id_is_usable) {
        json::append(call.id.emplace(), *id);
    }
    const char* fault = nullptr;
    if (!distinct) {
        fault = "a call must be an object in which no key occurs twice";
    } else if (id != nullptr && !id_is_usable) {
        fault = "id must be a number or a short string";
    } else if (method == nullptr || method->kind != Kind::kString ||
               method->text.size() > kMaxNameBytes) {
        fault = "method must be a short string";
    } else if (params != nullptr && !params->is_array() && !params->is_object() &&
               params->kind != Kind::kNull) {
        fault = "params must be an array";
    }
    if (fault != nullptr) {
        call.id = call.id.value_or("null");
        call.answer = Answer::error(kInvalidRequest, fault);
        return call;
    }
    call.method = method->text;
    if (params != nullptr && params->kind != Kind::kNull) {
        json::append(call.params, *params);
        if (params->is_array() && params->node_count > 1 &&
            (*params->begin()).kind == Kind::kString) {
            call.first_text = (*params->begin()).text;
        }
    }
    return call;
}

Request refused(RpcCode code, std::string_view message) {
    Request request;
    request.calls.push_back({"null", "", "", std::nullopt, Answer::error(code, message)});
    return request;
}

/// Its id, and its result or error.
std::pair<std::optional<Amount>, Answer> read_response(std::string_view text,
                                                       json::Parser& parser) {
    std::optional<Amount> id;
    std::optional<Answer> answer;
    for (json::RawMember& member : parser.split(text)) {
        if (member.key == "id") {
            id = parse_amount(member.text);
        } else if (member.key == "error" ? member.text != "null"
                                         : member.key == "result" && !answer) {
            answer = {member.key == "error", std::move(member.text)};
        }
    }
    if (!answer) {
        throw InputError("a response has neither a result nor an error");
    }
    return {id, std::move(*answer)};
}

bool has_rpc_key(const json::Value& object) {
    bool found = false;
    for (const json::Value& member : object) {
        const std::string key = to_lower(member.key);
        found = found || key == "method" || key == "query" ||
                (object.is_array() && has_rpc_key(member));
    }
    return found;
}

}  // namespace

std::optional<Amount> Answer::quantity() const {
    std::string text = json_text;
    std::erase(text, '"');
    return is_error ? std::nullopt : parse_amount(text);
}

Answer Answer::error(RpcCode code, std::string_view message) {
    return {true, json::Object()
                      .add("code", static_cast<int>(code))
                      .add("message", "txgate: " + std::string(message))
                      .str()};
}

Answer Answer::refusal(RpcCode code, std::string_view message, std::string_view rule,
                       std::optional<std::int64_t> retry_after_ms,
                       const std::optional<Amount>& required_price) {
    Answer answer = error(code, message);
    const auto data = json::Object()
                          .add("rule", rule)
                          .add("retry_after_ms", retry_after_ms)
                          .add("required_gas_price", required_price);
    answer.json_text.insert(answer.json_text.size() - 1, R"(,"data":)" + data.str());
    return answer;
}

Request parse_request(std::string_view body, std::size_t max_calls, json::Parser& parser) try {
    const json::Value& root = parser.parse(body);
    Request request{root.is_array(), {}};
    if (!request.is_batch) {
        request.calls.push_back(read_call(root));
        return request;
    }
    for (const json::Value& item : root) {
        if (request.calls.size() == max_calls) {
            return refused(kInvalidRequest,
                           fmt::format("a batch may hold at most {} calls", max_calls));
        }
        request.calls.push_back(read_call(item));
    }
    if (request.calls.empty()) {
        return refused(kInvalidRequest, "the batch is empty");
    }
    return request;
} catch (const InputError& error) {
    return refused(kParseError, error.what());
}

void append_call(std::string& out, const Call& call, std::string_view id) {
    out.append(R"({"jsonrpc":"2.0","id":)")
        .append(id)
        .append(R"(,"method":)")
        .append(json::Text(call.method).str());
    out.append(R"(,"params":)").append(call.params.empty() ? "[]" : call.params).append("}");
}

void add_warning(std::string& response, std::size_t start) {
    response.insert(start + 1, R"("warning":"load",)");
}

std::string response_body(const Request& request, bool with_warning) {
    std::string body;
    for (const Call& call : request.calls) {
        if (!call.id) {
            continue;
        }
        body += !request.is_batch ? "" : body.empty() ? "[" : ",";
        const std::size_t start = body.size();
        body.append(R"({"jsonrpc":"2.0","id":)").append(*call.id);
        if (with_warning) {
            add_warning(body, start);
        }
        body.append(call.answer->is_error ? R"(,"error":)" : R"(,"result":)")
            .append(call.answer->json_text)
            .append("}");
    }
    body += request.is_batch && !body.empty() ? "]" : "";
    return body;
}

std::vector<std::optional<Answer>> parse_answers(std::string_view body, std::size_t count,
                                                 json::Parser& parser) {
    std::vector<std::optional<Answer>> answers(count);
    if (!trim(body).starts_with('[')) {
        const Answer answer = read_response(body, parser).second;
        if (count > 1 && !answer.is_error) {
            throw InputError("a batch got a single result");
        }
        std::fill(answers.begin(), answers.end(), answer);
        return answers;
    }
    for (const json::RawMember& item : parser.split(body)) {
        auto [id, answer] = read_response(item.text, parser);
        if (id && *id < count) {
            answers[id->words[0]] = std::move(answer);
        }
    }
    return answers;
}

bool might_be_rpc(std::string_view body, json::Parser& parser) {
    // Past white space, and the byte-order marks and zeros of other encodings.
    const std::size_t start =
        body.find_first_not_of(std::string_view(" \t\r\n\xef\xbb\xbf\xff\xfe\0", 10));
    if (start == std::string_view::npos || (body[start] != '{' && body[start] != '[')) {
        return false;
    }
    try {
        return has_rpc_key(parser.parse(body));
    } catch (const InputError&) {
        // A node may be more lenient. But no JSON goes on with anything else than these.
        const std::size_t next =
            body.find_first_not_of(std::string_view(" \t\r\n\0", 5), start + 1);
        return next != std::string_view::npos &&
               (body[start] == '{' ? body[next] == '"' : body[next] > ' ');
    }
}

std::string to_quantity(const Amount& amount) {
    std::string text = to_hex(to_big_endian(amount));
    return text.erase(2, std::min(text.find_first_not_of('0', 2), text.size() - 1) - 2);
}

}  // namespace txgate::gateway
