// Whether the line-based formats stream: 100,000 and 1,000,000 rows over the same 10,000 accounts.
#include <fmt/os.h>

#include <array>

#include "bench.hpp"

namespace txgate::bench {
namespace {

struct LineFormat {
    const char* name;
    const char* header;
    /// Takes the time in ms, the row's number, the sender's number, the nonce, the time in seconds.
    const char* row;
};

constexpr std::array<LineFormat, 3> kFormats{{
    {"csv", "timestamp_ms,hash,chain_id,from,to,value,nonce,gas,gas_price,data_size\n",
     "{0},0x{1:064x},1,0x{2:040x},0xdac17f958d2ee523a2206206994597c13d831ec7,0,{3},90000,"
     "7000000000,68\n"},
    {"jsonl", "",
     R"({{"hash":"0x{1:064x}","nonce":{3},"from_address":"0x{2:040x}","to_address":"0xdac17f958d2ee523a2206206994597c13d831ec7",)"
     R"("value":32000000000000000000,"gas":90000,"gas_price":7000000000,"input":"0xa9059cbb","block_timestamp":{4}}})"
     "\n"},
    {"trace", "",
     R"({{"event":"tx","time_ms":{0},"from":"0x{2:040x}","to":null,"nonce":{3},"gas":90000,"gas_price":7000000000,"size":180}})"
     "\n"},
}};

ProcessCost cost_of(const LineFormat& format, std::uint64_t rows) {
    constexpr std::uint64_t kAccounts = 10'000;
    const std::filesystem::path path = scratch_folder() / "rows";
    auto file = fmt::output_file(path.string());
    file.print("{}", format.header);
    for (std::uint64_t row = 0; row < rows; ++row) {
        const std::uint64_t time_ms = 1'700'000'000'000 + (row * 10);
        file.print(fmt::runtime(format.row), time_ms, row, 1 + (row % kAccounts),
                   100 + (row / kAccounts), time_ms / 1000);
    }
    file.close();
    ProcessCost best = run_replay(path, rows);
    for (int again = 0; again < 2; ++again) {
        best.seconds = std::min(best.seconds, run_replay(path, rows).seconds);
    }
    return best;
}

}  // namespace

Figures streaming() {
    Figures figures;
    for (const LineFormat& format : kFormats) {
        const ProcessCost small = cost_of(format, 100'000);
        const ProcessCost large = cost_of(format, 1'000'000);
        const std::string name = format.name;
        figures.insert(
            figures.end(),
            {{name + "_seconds", large.seconds, "for a million rows"},
             {name + "_megabytes", large.peak_megabytes, "at the peak, for a million rows"},
             {name + "_time_growth", large.seconds / small.seconds,
              "times as long as a tenth of the rows"},
             {name + "_memory_growth", large.peak_megabytes / small.peak_megabytes,
              "times the memory of a tenth"}});
    }
    return figures;
}

}  // namespace txgate::bench
