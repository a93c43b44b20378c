#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "dump/json_shapes.hpp"
#include "dump/row_event.hpp"

namespace txgate::dump {
namespace {

class PoolReader {
public:
    PoolReader(bool base64_input, const JsonOutput& out)
        : style_{.base64_input = base64_input}, out_(out) {}

    /// geth nests by address and nonce, RSKj adds an array, and txpool_contentFrom has no address.
    void collect(const json::Value& node, Standing standing, const std::string& path) {
        if (node.kind == json::Kind::kString && node.text.find(" gas") != std::string_view::npos) {
            throw NothingToReplay(
                "the output of txpool_inspect, which only summarises. Save "
                "txpool_content instead");
        }
        if (is_container(node)) {
            for (const json::Value& child : node) {
                collect(child, standing, child.key.empty() ? path : path + " " + quote(child.key));
            }
            return;
        }
        try {
            Event event = event_from_row(Row(node), style_, out_.context);
            auto* tx = std::get_if<Tx>(&event.body);
            if (tx != nullptr) {
                tx->standing = standing;
            }
            event.time_ms.reset();
            event.in_block.reset();
            by_sender_[tx != nullptr ? tx->facts.from : Address{}].push_back(std::move(event));
        } catch (const InputError& error) {
            out_.add_bad_record(path + ": ", error.what());
        }
    }

    void emit() {
        const auto nonce = [](const Event& event) {
            const auto* tx = std::get_if<Tx>(&event.body);
            return tx != nullptr ? tx->facts.nonce : 0;
        };
        std::multimap<std::size_t, Event*> by_turn;
        for (auto& [sender, events] : by_sender_) {
            std::stable_sort(events.begin(), events.end(),
                             [&](const Event& a, const Event& b) { return nonce(a) < nonce(b); });
            for (std::size_t turn = 0; turn < events.size(); ++turn) {
                by_turn.emplace(turn, &events[turn]);
            }
        }
        for (const auto& [turn, event] : by_turn) {
            out_.events.push_back(std::move(*event));
        }
    }

private:
    static bool is_container(const json::Value& node) {
        if (!node.is_object()) {
            return node.is_array();
        }
        for (const json::Value& member : node) {
            if (field_named(member.key)) {
                return false;
            }
        }
        return true;
    }

    RowStyle style_;
    const JsonOutput& out_;
    std::map<Address, std::vector<Event>> by_sender_;
};

}  // namespace

void read_pool(const json::Value& pool, bool base64_input, const JsonOutput& out) {
    PoolReader reader(base64_input, out);
    for (const json::Value& part : pool) {
        if (part.kind == json::Kind::kString && (part.key == "pending" || part.key == "queued")) {
            throw NothingToReplay(
                "the output of txpool_status, which only counts. Save "
                "txpool_content instead");
        }
        // Erigon lists apart what waits for the base fee to fall.
        if (part.is_object() &&
            (part.key == "pending" || part.key == "queued" || part.key == "baseFee")) {
            reader.collect(part, part.key == "queued" ? Standing::kQueued : Standing::kOffered,
                           std::string(part.key));
        }
    }
    reader.emit();
    out.context.assume(
        "A pool snapshot has no order of arrival, so its senders take turns, each in "
        "order of nonce.");
}

}  // namespace txgate::dump
