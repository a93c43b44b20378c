#include <fmt/core.h>

#include <cerrno>
#include <filesystem>
#include <fstream>

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "gate/quota_json.hpp"
#include "options.hpp"

namespace txgate::cli::quota_command {
namespace {

constexpr const char* kExamples = R"(These work the same on a running gate and on a stopped one.

Examples:
  txgate quota list --state /var/lib/txgate --top 5
  txgate quota show 0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed --state /var/lib/txgate
  txgate quota set 0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed 25% --state /var/lib/txgate
  txgate quota reset --all --state /var/lib/txgate
  txgate quota export --state old | txgate quota import - --state new)";

struct Arguments {
    std::string address;
    std::string balance;
    std::string file;
    std::string top = "20";
    bool all = false;
    AtOption at;
    ConfigOptions config;
    FormatOption format;

    [[nodiscard]] json::Object account() const {
        return json::Object().add("address", address_argument(address)).add("at_ms", at.time_ms());
    }

    /// Prints a reply as it is, or as `to_text` words it.
    template <typename ToText>
    int print_reply(const std::string& reply, ToText to_text) const {
        json::Parser parser;
        print(format.is_json() ? reply + "\n" : to_text(parser.parse(reply)));
        return kExitDone;
    }
};

double percent_full(const json::Value& view) {
    return 100 * view["balance"].number() / std::max(view["cap"].number(), 1e-9);
}

std::string full_in(const json::Value& view) {
    const json::Value* wait_ms = view.find("full_in_ms");
    if (wait_ms == nullptr) {
        return "never";
    }
    return wait_ms->int64() == 0 ? "now" : "in " + format_duration(wait_ms->int64());
}

std::string account_text(const json::Value& view) {
    std::string text = std::string(view["address"].string()) + "\n";
    if (view["exempt"].boolean()) {
        text += "  exempt: it is never charged\n";
    }
    if (!view["tracked"].boolean()) {
        text += "  not tracked: this is what it would open with, unless it has never sent\n";
    }
    return text +
           fmt::format(
               "  balance  {} of {} virtual gas ({:.1f}%)\n  refill   {} a second\n  full     {}\n",
               compact(view["balance"].number()), compact(view["cap"].number()), percent_full(view),
               compact(view["refill_per_second"].number()), full_in(view));
}

std::string list_text(const json::Value& views) {
    constexpr std::string_view kLine = "{:<42}{:>10}{:>10}{:>9}  {}\n";
    if (views.begin() == views.end()) {
        return "No account is tracked.\n";
    }
    std::string text = fmt::format(kLine, "account", "balance", "cap", "share", "full");
    for (const json::Value& view : views) {
        text += fmt::format(kLine, view["address"].string(), compact(view["balance"].number()),
                            compact(view["cap"].number()),
                            fmt::format("{:.1f}%", percent_full(view)), full_in(view));
    }
    return text;
}

int show(const Arguments& arguments) {
    return arguments.print_reply(arguments.config.ask_gate({"quota.show", arguments.account(), ""}),
                                 account_text);
}

int list(const Arguments& arguments) {
    const std::uint64_t top =
        arguments.all ? UINT64_MAX : count_option("--top", arguments.top, 1).value_or(1);
    const auto request = json::Object().add("top", top).add("at_ms", arguments.at.time_ms());
    return arguments.print_reply(arguments.config.ask_gate({"quota.list", request, ""}), list_text);
}

int set(const Arguments& arguments) {
    std::string digits(trim(arguments.balance));
    std::erase(digits, '_');
    const bool is_percent = digits.ends_with('%');
    const auto number = parse_double(digits.substr(0, digits.size() - (is_percent ? 1 : 0)));
    if (!number || *number < 0) {
        throw ConfigError(
            "the balance must be an amount of virtual gas from 0, or a share such as 25%, not " +
            quote(arguments.balance));
    }
    json::Object request = arguments.account();
    request.add(is_percent ? "share" : "balance", is_percent ? *number / 100 : *number);
    return arguments.print_reply(arguments.config.ask_gate({"quota.set", request, ""}),
                                 account_text);
}

int reset(const Arguments& arguments) {
    if (arguments.all != arguments.address.empty()) {
        throw ConfigError("give either an address or --all");
    }
    if (!arguments.all) {
        return arguments.print_reply(
            arguments.config.ask_gate({"quota.reset", arguments.account(), ""}), account_text);
    }
    return arguments.print_reply(
        arguments.config.ask_gate({"quota.reset_all", {}, ""}), [](const json::Value& reply) {
            return "Reset " + counted(reply["reset"].uint64(), "account") + ".\n";
        });
}

int export_all(const Arguments& arguments) {
    const std::string text = arguments.config.ask_gate({"quota.export", {}, ""});
    if (arguments.file.empty() || arguments.file == "-") {
        print(text);
        return kExitDone;
    }
    // An earlier export is replaced only by a complete one.
    const bool in_place = std::filesystem::exists(arguments.file) &&
                          !std::filesystem::is_regular_file(arguments.file);
    const std::string written = in_place ? arguments.file : arguments.file + ".partial";
    std::ofstream out(written, std::ios::binary);
    out << text;
    out.close();
    if (!out || (!in_place && std::rename(written.c_str(), arguments.file.c_str()) != 0)) {
        throw InputError(printable(arguments.file) + ": " + error_text(errno));
    }
    return kExitDone;
}

int import_all(const Arguments& arguments) {
    constexpr std::size_t kMaxExportBytes = std::size_t{2} << 30U;
    const bool is_stdin = arguments.file == "-";
    const std::string text =
        read_text_file(is_stdin ? "/dev/stdin" : arguments.file, kMaxExportBytes);
    // Checked here, so that a bad file is named, and creates no state.
    parse_export_text(text, is_stdin ? "standard input" : printable(arguments.file));
    return arguments.print_reply(
        arguments.config.ask_gate({"quota.import", {}, text}), [](const json::Value& reply) {
            return "Imported " + counted(reply["imported"].uint64(), "account") + ".\n";
        });
}

}  // namespace

void add_to(CommandLine parent) {
    CommandLine group = parent.add_group("quota", "Inspect and edit accounts' quotas", kExamples);
    const auto arguments = std::make_shared<Arguments>();
    const auto add = [&](const std::string& name, const std::string& summary,
                         int (*run)(const Arguments&)) {
        const CommandLine command = group.add_command(name, summary, kExamples,
                                                      [arguments, run] { return run(*arguments); });
        arguments->config.add_to(command);
        arguments->format.add_to(command);
        return command;
    };

    CommandLine command = add("show", "One account's balance, and the time until it is full", show);
    command.argument("ADDRESS", arguments->address, "The account");
    arguments->at.add_to(command);

    command = add("list", "Accounts, the most drained first", list);
    command.option("--top", "N", arguments->top, "How many [20]");
    command.flag("--all", arguments->all, "Every account");
    arguments->at.add_to(command);

    command = add("set", "Set one account's balance", set);
    command.argument("ADDRESS", arguments->address, "The account");
    command.argument("BALANCE", arguments->balance,
                     "Virtual gas, or a share of the cap such as 25%");
    arguments->at.add_to(command);

    command = add("reset", "Fill one account's quota, or forget them all", reset);
    command.argument("ADDRESS", arguments->address, "The account", false);
    command.flag("--all", arguments->all, "Every account");
    arguments->at.add_to(command);

    add("export", "Write every quota as JSON Lines", export_all)
        .argument("FILE", arguments->file, "Where to write, if not to standard output", false);
    add("import", "Read quotas from an export, all or nothing", import_all)
        .argument("FILE", arguments->file, "An export, or - for standard input");
}

}  // namespace txgate::cli::quota_command
