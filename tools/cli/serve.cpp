#include "commands.hpp"
#include "console.hpp"
#include "gateway/server.hpp"
#include "options.hpp"

namespace txgate::cli::serve_command {
namespace {

constexpr const char* kExamples =
    R"(It serves HTTP and WebSocket on one port. SIGHUP reloads the config, and SIGTERM lets running
requests end. To keep credentials off the command line, give the upstream in the config file.

Examples:
  txgate serve --upstream http://127.0.0.1:8545
  txgate serve --upstream http://127.0.0.1:8545 --listen 0.0.0.0:8645 --state /var/lib/txgate
  txgate serve --config txgate.toml --admin-listen 127.0.0.1:9645)";

struct Arguments {
    ConfigOptions config;
    /// By the config key that each stands for.
    std::map<std::string, std::string> shorthands;
    bool verbose = false;
};

int run(const Arguments& arguments) {
    ConfigSource source = arguments.config.source();
    for (const auto& [key, value] : arguments.shorthands) {
        if (!value.empty()) {
            source.settings.push_back({key + "=" + json::Text(value).str()});
        }
    }
    if (load_config(source).gateway.upstream.empty()) {
        throw ConfigError("name the node with --upstream URL, or with gateway.upstream");
    }
    const LogSink log = log_to_console(arguments.verbose ? LogLevel::kDebug : LogLevel::kInfo);
    GateService service(source, GateService::Role::kLive, {.log = log});
    gateway::serve(service, log);
    service.flush();
    return kExitDone;
}

}  // namespace

void add_to(CommandLine parent) {
    const auto arguments = std::make_shared<Arguments>();
    CommandLine command = parent.add_command("serve", "Run the gateway in front of a node",
                                             kExamples, [arguments] { return run(*arguments); });
    auto& shorthands = arguments->shorthands;
    command.option("--upstream", "URL", shorthands["gateway.upstream"],
                   "The node: http, https, ws or wss");
    command.option("--upstream-ws", "URL", shorthands["gateway.upstream_ws"],
                   "Its URL for subscriptions, if that differs");
    command.option("--listen", "HOST:PORT", shorthands["gateway.listen"],
                   "Where clients connect [127.0.0.1:8645]");
    command.option("--admin-listen", "HOST:PORT", shorthands["gateway.admin_listen"],
                   "Where /metrics and /health are served");
    command.flag("--verbose", arguments->verbose, "Also log one refusal a second");
    arguments->config.add_to(command);
}

}  // namespace txgate::cli::serve_command
