// `txgate replay`, as a whole process, beside the work that no replay can avoid.
#include <fmt/os.h>
#include <secp256k1_recovery.h>
#include <simdjson.h>

#include "bench.hpp"
#include "eth/transaction.hpp"
#include "workload.hpp"

namespace txgate::bench {
namespace {

/// Averages 400 bytes, about as mined mainnet transactions do: transfers, token calls, swaps,
/// batches.
std::size_t calldata_bytes(std::uint64_t number) {
    constexpr std::array<std::size_t, 10> kSizes{0, 0, 0, 68, 68, 68, 260, 452, 900, 2200};
    return kSizes[scrambled(number) % kSizes.size()];
}

/// Gives the time of recovery alone, then of the replay.
std::pair<double, double> raw_seconds(std::uint64_t count) {
    const std::filesystem::path path = scratch_folder() / "raw.txt";
    auto file = fmt::output_file(path.string());
    const std::unique_ptr<secp256k1_context, void (*)(secp256k1_context*)> context(
        secp256k1_context_create(SECP256K1_CONTEXT_NONE), secp256k1_context_destroy);
    std::vector<std::pair<TxHash, secp256k1_ecdsa_recoverable_signature>> signatures(count);
    for (std::uint64_t number = 0; number < count; ++number) {
        const eth::SecretKey key = to_big_endian(1 + (number % 5000));
        const Bytes raw = eth::sign_transaction({1,
                                                 1 + (number / 5000),
                                                 {3'000'000'000, 1},
                                                 100'000,
                                                 Address{1},
                                                 0,
                                                 Bytes(calldata_bytes(number), 0xa9)},
                                                key);
        file.print("{}\n", to_hex(raw));
        auto& [hash, signature] = signatures[number];
        hash = eth::keccak256({raw});
        secp256k1_ecdsa_sign_recoverable(context.get(), &signature, hash.data(), key.data(),
                                         nullptr, nullptr);
    }
    file.close();
    return best_seconds(
        3,
        [&] {
            secp256k1_pubkey key;
            for (const auto& [hash, signature] : signatures) {
                if (secp256k1_ecdsa_recover(context.get(), &key, &signature, hash.data()) != 1) {
                    throw std::runtime_error("a signature did not recover");
                }
            }
        },
        [&] { run_replay(path, count); });
}

/// Blocks of 200 transactions, one a line, with every field that geth gives.
void write_blocks(const std::filesystem::path& path, std::uint64_t count) {
    auto file = fmt::output_file(path.string());
    for (std::uint64_t block = 0; block < count / 200; ++block) {
        file.print(
            R"({{"number":"{:#x}","timestamp":"{:#x}","gasLimit":"0x2255100","gasUsed":"0x112a880","baseFeePerGas":"0x3b9aca00","transactions":[)",
            block, 1'700'000'000 + (12 * block));
        for (std::uint64_t index = 0; index < 200; ++index) {
            const std::uint64_t number = (block * 200) + index;
            file.print(
                R"({0}{{"blockHash":"0x{1:064x}","blockNumber":"{1:#x}","from":"0x{2:040x}","gas":"0x186a0","gasPrice":"0x77359400",)"
                R"("maxFeePerGas":"0xb2d05e00","maxPriorityFeePerGas":"0x3b9aca00","hash":"0x{3:064x}","input":"0x{4}","nonce":"{5:#x}",)"
                R"("to":"0x{6:040x}","transactionIndex":"{7:#x}","value":"0xde0b6b3a7640000","type":"0x2","accessList":[],"chainId":"0x1",)"
                R"("v":"0x1","r":"0x{8:f>64x}","s":"0x{8:1>64x}","yParity":"0x1"}})",
                index == 0 ? "" : ",", block, scrambled(1 + (number % 50'000)), number,
                std::string(2 * calldata_bytes(number), 'a'), 1 + (number / 50'000),
                scrambled(number) % 50'000, index, scrambled(number));
        }
        file.print("]}}\n");
    }
}

/// Gives the time of simdjson reading and parsing the file, then of the replay.
std::pair<double, double> block_seconds(std::uint64_t count) {
    const std::filesystem::path path = scratch_folder() / "blocks.jsonl";
    write_blocks(path, count);
    return best_seconds(
        3,
        [&] {
            simdjson::dom::parser parser;
            std::uint64_t transactions = 0;
            for (const simdjson::dom::element block : parser.load_many(path)) {
                transactions += block["transactions"].get_array().size();
            }
            if (transactions != count) {
                throw std::runtime_error("simdjson did not find every transaction");
            }
        },
        [&] { run_replay(path, count); });
}

}  // namespace

Figures replays() {
    constexpr std::uint64_t kRawCount = 30'000;
    constexpr std::uint64_t kBlockCount = 200'000;
    const auto [recover_seconds, raw_replay_seconds] = raw_seconds(kRawCount);
    const auto [parse_seconds, block_replay_seconds] = block_seconds(kBlockCount);
    return {{"raw_replay_per_second", kRawCount / raw_replay_seconds, "transactions of raw hex"},
            {"raw_replay_vs_recover", recover_seconds / raw_replay_seconds, "target: at least 1.5"},
            {"block_replay_per_second", kBlockCount / block_replay_seconds,
             "transactions in block JSON"},
            {"replay_vs_parse", block_replay_seconds / parse_seconds, "target: at most 3"}};
}

}  // namespace txgate::bench
