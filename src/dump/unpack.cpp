#include "dump/unpack.hpp"

#include <archive.h>
#include <archive_entry.h>
#define ZLIB_CONST
#include <zlib.h>

#include <filesystem>

#include "base/errors.hpp"
#include "base/hex.hpp"
#include "base/text.hpp"

namespace txgate::dump {
namespace {

using namespace std::string_view_literals;

class GzipSource : public ByteSource {
public:
    explicit GzipSource(ByteStream packed) : packed_(std::move(packed)) {
        constexpr int kExpectGzipHeader = 16;
        if (inflateInit2(&stream_, MAX_WBITS + kExpectGzipHeader) != Z_OK) {
            throw std::bad_alloc();
        }
    }
    GzipSource(const GzipSource&) = delete;
    ~GzipSource() override { inflateEnd(&stream_); }

    std::size_t read(std::span<char> out) override {
        stream_.next_out = reinterpret_cast<Bytef*>(out.data());
        stream_.avail_out = static_cast<uInt>(out.size());
        while (stream_.avail_out == out.size()) {
            if (status_ == Z_BUF_ERROR) {
                throw InputError("the gzip file is truncated");
            }
            if (status_ != Z_OK && status_ != Z_STREAM_END) {
                throw InputError(std::string("the gzip file is damaged: ") +
                                 (stream_.msg != nullptr ? stream_.msg : zError(status_)));
            }
            const std::string_view piece = packed_.peek(1);
            if (status_ == Z_STREAM_END) {
                if (piece.empty()) {
                    return 0;
                }
                // Files joined with cat are one valid file.
                inflateReset(&stream_);
            }
            stream_.next_in = as_bytes(piece).data();
            stream_.avail_in = static_cast<uInt>(piece.size());
            status_ = inflate(&stream_, Z_NO_FLUSH);
            packed_.consume(piece.size() - stream_.avail_in);
        }
        return out.size() - stream_.avail_out;
    }

private:
    ByteStream packed_;
    z_stream stream_{};
    int status_ = Z_OK;
};

}  // namespace

Packing detect_packing(std::string_view start) {
    constexpr std::size_t kTarMagicOffset = 257;
    if (start.starts_with("\x1f\x8b")) {
        return Packing::kGzip;
    }
    // The second is the skippable frame with which pzstd starts.
    for (const auto magic :
         {"\x28\xb5\x2f\xfd"sv, "\x50\x2a\x4d\x18"sv, "\xfd\x37zXZ"sv, "BZh"sv}) {
        if (start.starts_with(magic)) {
            return Packing::kCompressed;
        }
    }
    const std::string_view tar_magic = start.substr(std::min(start.size(), kTarMagicOffset));
    const bool is_tar = tar_magic.starts_with("ustar\0"sv) || tar_magic.starts_with("ustar  \0"sv);
    return is_tar || start.starts_with("PK\x03\x04") ? Packing::kArchive : Packing::kNone;
}

std::unique_ptr<ByteSource> gunzip(ByteStream packed) {
    return std::make_unique<GzipSource>(std::move(packed));
}

class Archive::Member : public ByteSource {
public:
    explicit Member(Archive& owner) : owner_(owner) {}

    std::size_t read(std::span<char> out) override {
        // A call that fails loses what it had unpacked, so each asks for little.
        constexpr std::size_t kStepBytes = 4096;
        std::size_t filled = 0;
        while (filled < out.size() && latest_count_ > 0) {
            latest_count_ = archive_read_data(owner_.archive_.get(), &out[filled],
                                              std::min(kStepBytes, out.size() - filled));
            filled += static_cast<std::size_t>(std::max<la_ssize_t>(latest_count_, 0));
        }
        if (filled == 0 && latest_count_ < 0) {
            owner_.fail();
        }
        return filled;
    }

private:
    Archive& owner_;
    /// 0 at the end, and negative after a failure.
    la_ssize_t latest_count_ = 1;
};

Archive::Archive(ByteStream packed, Packing packing)
    : packed_(std::move(packed)), archive_(archive_read_new(), archive_read_free) {
    if (packing == Packing::kArchive) {
        archive_read_support_format_zip_streamable(archive_.get());
        archive_read_support_format_tar(archive_.get());
    } else {
        archive_read_support_filter_zstd(archive_.get());
        archive_read_support_filter_xz(archive_.get());
        archive_read_support_filter_bzip2(archive_.get());
        archive_read_support_format_raw(archive_.get());
        archive_read_support_format_empty(archive_.get());
    }
    const auto read_piece = [](::archive*, void* owner, const void** piece) -> la_ssize_t {
        auto& self = *static_cast<Archive*>(owner);
        try {
            const std::string_view bytes = self.packed_.peek(1);
            self.packed_.consume(bytes.size());
            *piece = bytes.data();
            return std::ssize(bytes);
        } catch (...) {
            self.read_failure_ = std::current_exception();
            return ARCHIVE_FATAL;
        }
    };
    if (archive_read_open(archive_.get(), this, nullptr, read_piece, nullptr) != ARCHIVE_OK) {
        fail();
    }
}

std::optional<std::string> Archive::next_member() {
    while (true) {
        archive_entry* entry = nullptr;
        const int status = archive_read_next_header(archive_.get(), &entry);
        if (status == ARCHIVE_EOF) {
            return std::nullopt;
        }
        // A warning here is about the character set of a name.
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN) {
            fail();
        }
        const char* stored_name = archive_entry_pathname(entry);
        const std::filesystem::path name = stored_name != nullptr ? stored_name : "file";
        if (archive_entry_filetype(entry) == AE_IFREG &&
            !name.filename().string().starts_with('.')) {
            return name.string();
        }
    }
}

std::unique_ptr<ByteSource> Archive::open_member() {
    return std::make_unique<Member>(*this);
}

void Archive::fail() const {
    if (read_failure_) {
        std::rethrow_exception(read_failure_);
    }
    const char* cause = archive_error_string(archive_.get());
    throw InputError("the archive is truncated or damaged" +
                     (cause != nullptr ? ": " + printable(trim(cause)) : ""));
}

}  // namespace txgate::dump
