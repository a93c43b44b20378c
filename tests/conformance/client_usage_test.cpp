#include "policy/client_usage.hpp"

#include "vector_files.hpp"

namespace txgate::test {
namespace {

IpAddress client_in(const json::Value& object) {
    return parse_ip(object["client"].string()).value();
}

/// rippled exports only the clients that something holds, where txgate exports all. So this keeps
/// the holds, to leave the others out.
class UsagePlayer {
public:
    explicit UsagePlayer(const UsageOptions& options) : options_(options) {}

    void play(const json::Value& line) {
        now_s_ = line["time_s"].int64();
        usage_.sweep(now_s_);
        const std::string_view op = line["op"].string();
        if (op == "import") {
            UsageGossip gossip;
            for (const json::Value& item : line["items"]) {
                gossip.emplace_back(client_in(item), item["balance"].uint64());
            }
            imports_[std::string(line["origin"].string())] = {gossip, now_s_};
            usage_.import(std::string(line["origin"].string()), gossip, now_s_);
        } else if (op == "export") {
            check_export(line["expect"]["items"]);
        } else if (line.find("unlimited") != nullptr) {
            // The gateway never brings an admin client here.
            BOOST_REQUIRE(line["expect"].find("balance") == nullptr ||
                          line["expect"]["balance"].uint64() == 0);
        } else if (op == "open" || op == "close") {
            holds_[client_in(line)] += op == "open" ? 1 : -1;
        } else {
            check_operation(op, client_in(line), line);
        }
    }

private:
    void check_operation(std::string_view op, const IpAddress& client, const json::Value& line) {
        const json::Value& expect = line["expect"];
        if (op == "charge") {
            const std::uint64_t balance = usage_.charge(client, line["cost"].uint64(), now_s_);
            const char* below_drop = balance >= options_.warn_threshold ? "warn" : "ok";
            BOOST_REQUIRE_EQUAL(balance >= options_.drop_threshold ? "drop" : below_drop,
                                expect["disposition"].string());
        } else if (op == "warn") {
            BOOST_REQUIRE_EQUAL(usage_.warn(client, now_s_, options_), expect["warned"].boolean());
        } else if (op == "disconnect") {
            BOOST_REQUIRE_EQUAL(usage_.drop(client, now_s_, options_), expect["dropped"].boolean());
        }
        BOOST_REQUIRE_EQUAL(usage_.charge(client, 0, now_s_), expect["balance"].uint64());
    }

    void check_export(const json::Value& expect) {
        std::map<IpAddress, int> held = holds_;
        for (const auto& [origin, list] : imports_) {
            for (const auto& [client, balance] : list.first) {
                held[client] += now_s_ < list.second + 30 ? 1 : 0;
            }
        }
        std::map<std::string, std::uint64_t> got;
        for (const auto& [client, balance] : usage_.heavy_clients(now_s_)) {
            if (held[client] > 0) {
                got[to_text(client)] = balance;
            }
        }
        std::map<std::string, std::uint64_t> expected;
        for (const json::Value& item : expect) {
            expected[std::string(item.key)] = item.uint64();
        }
        BOOST_REQUIRE(got == expected);
        // rippled's export touches them, which can put off a reset.
        for (const auto& [client, count] : held) {
            if (count > 0) {
                usage_.charge(client, 0, now_s_);
            }
        }
    }

    UsageOptions options_;
    ClientUsage usage_{1000};
    std::int64_t now_s_ = 0;
    std::map<IpAddress, int> holds_;
    std::map<std::string, std::pair<UsageGossip, std::int64_t>> imports_;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(vectors)

BOOST_AUTO_TEST_CASE(client_usage) {
    for (const fs::path& file : vector_files("client-usage")) {
        UsagePlayer player(file.stem().string().starts_with("legacy")
                               ? UsageOptions{5000, 15'000, 2000, 3000}
                               : UsageOptions{});
        for_each_line(file, [&](const json::Value& line, int /*number*/) { player.play(line); });
    }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
