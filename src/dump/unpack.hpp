// Compressed files and archives.
#pragma once

#include <exception>

#include "dump/byte_stream.hpp"

struct archive;

namespace txgate::dump {

enum class Packing {
    kNone,
    kGzip,
    /// One stream that libarchive unpacks: zstd, xz or bzip2.
    kCompressed,
    /// zip or tar.
    kArchive,
};

Packing detect_packing(std::string_view start);

/// Uses zlib, because libarchive does not verify a gzip file's checksum.
std::unique_ptr<ByteSource> gunzip(ByteStream packed);

/// The files of an archive, or the one stream of a compressed file, in the order stored.
class Archive {
public:
    Archive(ByteStream packed, Packing packing);
    Archive(const Archive&) = delete;

    /// Moves to the next file that is not hidden, and returns its name.
    std::optional<std::string> next_member();

    /// The current file. It must not outlive this.
    std::unique_ptr<ByteSource> open_member();

private:
    class Member;

    [[noreturn]] void fail() const;

    ByteStream packed_;
    /// From reading `packed_`. It must not be thrown through libarchive's C code.
    std::exception_ptr read_failure_;
    std::unique_ptr<::archive, int (*)(::archive*)> archive_;
};

}  // namespace txgate::dump
