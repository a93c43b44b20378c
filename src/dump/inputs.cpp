#include "dump/inputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/text.hpp"
#include "dump/ordering.hpp"
#include "dump/readers.hpp"

namespace txgate::dump {
namespace {

namespace fs = std::filesystem;

/// Further files are closed again after a first look, until their time comes.
constexpr std::size_t kInputsKeptOpen = 8;

std::string display_name(const std::string& path) {
    return path == "-" ? "standard input" : printable(path);
}

std::vector<std::string> files_below(const std::string& directory) {
    std::vector<std::string> files;
    try {
        for (auto entry = fs::recursive_directory_iterator(directory); entry != fs::end(entry);
             ++entry) {
            if (entry->path().filename().string().starts_with('.')) {
                entry.disable_recursion_pending();
            } else if (entry->is_regular_file()) {
                files.push_back(entry->path());
            }
        }
    } catch (const fs::filesystem_error& error) {
        throw InputError(printable(directory) + ": " + error.code().message());
    }
    std::sort(files.begin(), files.end());
    return files;
}

}  // namespace

Inputs::Inputs(const std::vector<std::string>& paths, Context& context)
    : context_(context), untimed_start_ms_(context.options().start_ms) {
    if (std::count(paths.begin(), paths.end(), "-") > 1) {
        throw ConfigError("standard input (-) can be named only once");
    }
    for (const std::string& path : paths) {
        std::error_code ignored;
        if (path != "-" && fs::is_directory(path, ignored)) {
            add_directory(path);
        } else {
            add_file(path);
        }
    }
}

void Inputs::add_directory(const std::string& path) {
    const std::size_t count_before = inputs_.size();
    std::string first_cause = "it has no files";
    for (const std::string& file : files_below(path)) {
        try {
            add_file(file);
        } catch (const NothingToReplay& unusable) {
            context_.assume(fmt::format("Left out {}.", unusable.what()));
            first_cause = unusable.what();
        }
    }
    if (inputs_.size() == count_before) {
        throw NothingToReplay(printable(path) +
                              ": nothing to replay in this directory: " + first_cause);
    }
}

void Inputs::add_file(const std::string& path) {
    const std::uint64_t bytes_read_before = context_.bytes_read;
    Input input{path, nullptr, std::nullopt};
    open(input);
    inputs_.push_back(std::move(input));
    queue_next(inputs_.size() - 1);

    std::error_code not_a_regular_file;
    const std::uintmax_t size = fs::file_size(path, not_a_regular_file);
    if (path == "-" || not_a_regular_file) {
        total_bytes_.reset();
        return;
    }
    if (total_bytes_) {
        *total_bytes_ += size;
    }
    if (inputs_.size() > kInputsKeptOpen) {
        inputs_.back().source.reset();
        context_.bytes_read = bytes_read_before;
    }
}

void Inputs::open(Input& input) {
    const std::string name = display_name(input.path);
    std::unique_ptr<ByteSource> file;
    try {
        file = open_file(input.path, context_);
    } catch (const InputError& error) {
        throw InputError(name + ": " + error.what());
    }
    input.source = spread_over_blocks(
        sorted_by_time(open_dump(std::move(file), name, context_), context_), context_);
    input.next = input.source->next();
}

void Inputs::queue_next(std::size_t index) {
    Input& input = inputs_[index];
    if (!input.next) {
        input.source.reset();
        return;
    }
    const bool is_bad = std::holds_alternative<BadRecord>(input.next->body);
    turns_.emplace(input.next->time_ms.value_or(is_bad ? 0 : INT64_MAX), index);
}

std::optional<Event> Inputs::next() {
    if (const auto index = std::exchange(consumed_, std::nullopt)) {
        inputs_[*index].next = inputs_[*index].source->next();
        queue_next(*index);
    }
    if (turns_.empty()) {
        return std::nullopt;
    }
    const std::size_t index = turns_.top().second;
    turns_.pop();
    Input& input = inputs_[index];
    if (!input.source) {
        open(input);
    }
    if (!input.next) {
        throw InputError(display_name(input.path) + ": the file changed while it was being read");
    }
    consumed_ = index;
    settle_time(*input.next);
    return std::move(input.next);
}

void Inputs::settle_time(Event& event) {
    if (std::holds_alternative<BadRecord>(event.body)) {
        event.time_ms = latest_ms_.value_or(untimed_start_ms_);
        return;
    }
    if (!event.time_ms) {
        if (untimed_count_ == 0) {
            untimed_start_ms_ = latest_ms_.value_or(untimed_start_ms_);
            untimed_per_second_ = context_.chain(event.chain_id).transactions_per_second;
            context_.assume(
                fmt::format("Transactions without a time arrive at {} a second (--rate), "
                            "from {} (--start).",
                            untimed_per_second_, format_time(untimed_start_ms_)));
        }
        const double elapsed_ms =
            static_cast<double>(untimed_count_++) * 1000 / untimed_per_second_;
        event.time_ms =
            std::max(latest_ms_.value_or(0),
                     untimed_start_ms_ + static_cast<TimeMs>(std::min(elapsed_ms, 1e12)));
    } else if (!event.from_trace && event.time_ms < latest_ms_) {
        ++late_records_;
        event.time_ms = latest_ms_;
    }
    latest_ms_ = event.time_ms;
}

}  // namespace txgate::dump
