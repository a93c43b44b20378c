// What the config says about each method and path, worked out once.
#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <functional>

#include "base/facts.hpp"
#include "gate/gateway_config.hpp"

namespace txgate::gateway {

enum class MethodKind : std::uint8_t {
    kClosed,
    kQuery,
    kGasPrice,
    kTip,
    kSend,
    kSyncSend,
    kFee,
    kQuota,
    kSubscribe,
    kUnsubscribe
};

struct MethodRoute {
    MethodKind kind = MethodKind::kClosed;
    std::uint64_t cost = 0;
    /// A name in GatewayConfig::groups.
    std::string_view group;
    /// 0 unless a throttle bucket lists the method.
    OperationId operation = 0;

    [[nodiscard]] bool is_send() const {
        return kind == MethodKind::kSend || kind == MethodKind::kSyncSend;
    }
};

struct PathRoute {
    bool is_proxied = false;
    bool is_send = false;
    std::string_view group;
};

class Routes {
public:
    /// `operations` has the names that throttle buckets list. The config must outlive this.
    Routes(const GatewayConfig& config, std::map<std::string, OperationId> operations);

    [[nodiscard]] MethodRoute method(const std::string& name) const;

    /// `target` is as in the request line. Empty segments do not count, and "." and ".." never
    /// match.
    [[nodiscard]] PathRoute path(std::string_view target) const;

private:
    [[nodiscard]] MethodRoute work_out(const std::string& name) const;
    [[nodiscard]] MethodKind kind_of(const std::string& name) const;

    const GatewayConfig& config_;
    std::map<std::string, OperationId> operations_;
    boost::unordered_flat_map<std::string, MethodRoute> usual_methods_;
};

}  // namespace txgate::gateway
