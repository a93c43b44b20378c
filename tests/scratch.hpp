// Files for tests.
#pragma once

#include <boost/test/unit_test.hpp>
#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace txgate::test {

namespace fs = std::filesystem;

inline constexpr std::int64_t kStartMs = 1'700'000'000'000;

/// Other people's files, which are not part of the project and may be absent.
inline fs::path shared_data() {
    return fs::path(TXGATE_SOURCE_DIR) / ".." / "shared" / "data";
}

inline boost::test_tools::assertion_result has_shared_data(boost::unit_test::test_unit_id /*id*/) {
    boost::test_tools::assertion_result present(fs::exists(shared_data()));
    present.message() << "../shared/data is absent";
    return present;
}

inline bool contains(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

/// A new folder that goes with this object.
class Scratch {
public:
    Scratch() : folder_((fs::temp_directory_path() / "txgate-test-XXXXXX").string()) {
        BOOST_REQUIRE(mkdtemp(folder_.data()) != nullptr);
    }
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch() {
        std::error_code ignored;
        fs::remove_all(folder_, ignored);
    }

    [[nodiscard]] std::string path(const std::string& name) const { return folder_ + "/" + name; }

    /// Returns its path.
    std::string write(const std::string& name, std::string_view content) {
        std::ofstream(path(name), std::ios::binary) << content;
        return path(name);
    }

private:
    std::string folder_;
};

}  // namespace txgate::test
