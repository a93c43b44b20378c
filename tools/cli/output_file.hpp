#pragma once

#include <fstream>
#include <string>

namespace txgate::cli {

/// A file that takes the place of any old one only when it is whole. Every method throws
/// InputError.
class OutputFile {
public:
    /// Fails now, before any long work, if it cannot be written.
    explicit OutputFile(std::string path);
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    ~OutputFile();

    void write(std::string_view text);
    void finish();

private:
    void check() const;

    std::string path_;
    /// The same as path_ for a device or a pipe.
    std::string draft_path_;
    std::ofstream stream_;
};

}  // namespace txgate::cli
