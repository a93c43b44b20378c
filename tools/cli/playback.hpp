// The options for reading dumps, and the loop over them.
#pragma once

#include "command_line.hpp"
#include "dump/inputs.hpp"
#include "replay/recording.hpp"
#include "replay/runner.hpp"

namespace txgate::cli {

struct DumpOptions {
    std::vector<std::string> paths;
    std::string input_format;
    std::string chain_id;
    std::string gas_limit;
    std::string base_fee;
    std::string block_time_seconds;
    std::string rate;
    std::string start;
    std::string sort_window;
    bool strict = false;

    void add_to(CommandLine command);
    [[nodiscard]] dump::ReadOptions read_options() const;
};

class Playback {
public:
    /// Opens the inputs. Throws InputError.
    explicit Playback(const DumpOptions& options);

    /// For the runner. The readers have their own, since they may run on another thread.
    [[nodiscard]] dump::Context& context() { return runner_context_; }
    [[nodiscard]] dump::Inputs& inputs() { return inputs_; }

    /// Hands every event to `play`, and reports bad records. A fault or Ctrl-C ends it early.
    void run(const std::function<void(dump::Event)>& play, bool output_streams);

    /// Adds how the run ended to the runner's summary.
    [[nodiscard]] replay::Summary summary(const replay::Runner& runner, std::size_t top_senders);

    /// Reports the fault, if there was one, and returns the exit code.
    [[nodiscard]] int finish() const;
    void throw_if_unfinished() const;

private:
    bool strict_;
    dump::Context context_;
    dump::Context runner_context_{context_.options()};
    dump::Inputs inputs_;
    std::string stopped_because_;
    int exit_code_ = 0;
};

/// Reads dumps whole. Throws InputError, or Interrupted.
replay::Recording record(const DumpOptions& options, const Config& config);

}  // namespace txgate::cli
