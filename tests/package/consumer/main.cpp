#include <iostream>
#include <txgate/txgate.hpp>

int main() try {
    txgate::Gate gate;
    auto tx = txgate::make<txgate_tx>();
    tx.gas = 21'000;
    tx.size_bytes = 110;
    tx.gas_price = txgate_u256_from_u64(1'000'000'000);
    std::cout << txgate::describe(gate.admit(tx)) << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
