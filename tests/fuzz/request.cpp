// What the gateway forwards must be strict JSON in which a second parser finds the same call, and
// what it answers must be JSON too.
#include <boost/json/parse.hpp>
#include <cstdlib>

#include "base/errors.hpp"
#include "base/hex.hpp"
#include "gateway/rpc.hpp"

namespace txgate::gateway {
namespace {

void require(bool holds) {
    if (!holds) {
        std::abort();
    }
}

boost::json::value strictly_parsed(const std::string& text) {
    boost::json::parse_options options;
    options.max_depth = json::kMaxDepth + 2;
    return boost::json::parse(text, {}, options);
}

void check_forwarded(const Call& call) {
    std::string text;
    append_call(text, call, call.id.value_or("0"));
    const boost::json::value forwarded = strictly_parsed(text);
    require(forwarded.as_object().size() == 4 && forwarded.at("method").as_string() == call.method);
    const boost::json::array* params = forwarded.at("params").if_array();
    const boost::json::string* first =
        params != nullptr && !params->empty() ? params->front().if_string() : nullptr;
    require(first != nullptr ? call.first_text == std::string(*first) : !call.first_text);
}

}  // namespace
}  // namespace txgate::gateway

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace txgate::gateway;
    static txgate::json::Parser parser;
    const std::string_view body = txgate::as_chars({data, size});
    Request request = parse_request(body, 50, parser);
    for (Call& call : request.calls) {
        if (!call.answer) {
            check_forwarded(call);
            require(might_be_rpc(body, parser));
            call.answer = Answer::result(true);
        }
    }
    if (const std::string response = response_body(request, true); !response.empty()) {
        strictly_parsed(response);
    }
    try {
        require(parse_answers(body, 2, parser).size() == 2);
    } catch (const txgate::InputError&) {
        return 0;
    }
    return 0;
}
