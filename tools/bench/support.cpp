#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/encoding.hpp"
#include "bench.hpp"
#include "json/reader.hpp"

namespace txgate::bench {

namespace fs = std::filesystem;

const fs::path& scratch_folder() {
    static const struct Folder {
        fs::path path;

        Folder() {
            std::string pattern = fs::temp_directory_path() / "txgate-bench-XXXXXX";
            if (mkdtemp(pattern.data()) == nullptr) {
                throw std::runtime_error("cannot create " + pattern);
            }
            path = pattern;
        }
        ~Folder() {
            std::error_code ignored;
            fs::remove_all(path, ignored);
        }
    } folder;
    return folder.path;
}

ProcessCost run_replay(const fs::path& dump, std::uint64_t records) {
    const fs::path program = fs::read_symlink("/proc/self/exe").replace_filename("txgate");
    const fs::path output = scratch_folder() / "summary.json";
    rusage usage{};
    int status = 0;
    const double seconds = seconds_of([&] {
        const pid_t child = fork();
        if (child == 0) {
            dup2(creat(output.c_str(), S_IRUSR | S_IWUSR), STDOUT_FILENO);
            execl(program.c_str(), "txgate", "replay", dump.c_str(), "--format", "json", nullptr);
            _exit(1);
        }
        status = child > 0 && wait4(child, &status, 0, &usage) == child ? status : 1;
    });
    if (status != 0) {
        throw std::runtime_error(program.string() + " failed");
    }
    json::Parser parser;
    const json::Value& summary = parser.parse(read_text_file(output));
    if (summary["admitted"].uint64() + summary["refused"].uint64() != records) {
        throw std::runtime_error("the replay of " + dump.string() + " did not decide every record");
    }
    return {seconds, static_cast<double>(usage.ru_maxrss) * 1024 / 1e6};
}

}  // namespace txgate::bench
