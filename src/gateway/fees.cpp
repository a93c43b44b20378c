#include "gateway/fees.hpp"

namespace txgate::gateway {

std::string fee_report(Gate& gate, bool privileged) {
    const Outlook outlook = gate.outlook(system_time_ms());
    const LoadFactors& factors = outlook.conditions.load.factors;
    return json::Object()
        .add("required_gas_price", outlook.rules->required_price(privileged))
        .add("base_fee", outlook.rules->head.min_gas_price)
        .add("load_base", kLoadBase)
        .add("load_factor", factors.highest())
        .add("local_factor", factors.local)
        .add("remote_factor", factors.remote)
        .add("cluster_factor", factors.cluster)
        .add("congestion_multiplier", outlook.conditions.congestion.multiplier)
        .str();
}

void lift_to_floor(Answer& answer, Gate& gate, bool is_tip, bool privileged) {
    const std::shared_ptr<const Rules> rules = gate.outlook(system_time_ms()).rules;
    const Amount required = rules->required_price(privileged);
    const Amount least =
        is_tip ? difference(required, std::min(required, rules->head.min_gas_price)) : required;
    const std::optional<Amount> suggested = answer.quantity();
    if (suggested && *suggested < least && !rules->config().dry_run) {
        answer = Answer::result(to_quantity(least));
    }
}

}  // namespace txgate::gateway
