// Walks the files of one vector folder.
#pragma once

#include <functional>
#include <set>

#include "json/reader.hpp"
#include "scratch.hpp"

namespace txgate::test {

/// Every file of that folder under $TXGATE_VECTORS. An empty folder fails the test.
inline std::set<fs::path> vector_files(const std::string& folder) {
    const char* root = std::getenv("TXGATE_VECTORS");
    std::set<fs::path> files;
    for (const auto& entry : fs::directory_iterator(
             (root != nullptr ? fs::path(root)
                              : fs::path(TXGATE_SOURCE_DIR) / "tests" / "vectors") /
             folder)) {
        files.insert(entry.path());
    }
    BOOST_REQUIRE_MESSAGE(!files.empty(), "no vectors in " << folder);
    return files;
}

/// Lines are numbered from 1. An empty file fails the test.
inline void for_each_line(const fs::path& file,
                          const std::function<void(const json::Value&, int)>& check) {
    std::ifstream in(file);
    json::Parser parser;
    int number = 0;
    for (std::string text; std::getline(in, text);) {
        BOOST_TEST_CONTEXT(file.filename().string() << ":" << ++number) {
            check(parser.parse(text), number);
        }
    }
    BOOST_REQUIRE_MESSAGE(number > 0, file << " is empty");
}

}  // namespace txgate::test
