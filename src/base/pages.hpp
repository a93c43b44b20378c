#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <span>

namespace txgate {

/// Zeroed memory that asks for huge pages, which spare a table that is read at random most of its
/// address translations. It is empty if the system has none to give.
class HugePages {
public:
    explicit HugePages(std::size_t bytes) {
        void* start = bytes == 0 ? MAP_FAILED
                                 : mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (start != MAP_FAILED) {
            bytes_ = {static_cast<std::byte*>(start), bytes};
            madvise(start, bytes, MADV_HUGEPAGE);
        }
    }
    HugePages(const HugePages&) = delete;
    HugePages& operator=(const HugePages&) = delete;
    ~HugePages() {
        if (!bytes_.empty()) {
            munmap(bytes_.data(), bytes_.size());
        }
    }

    [[nodiscard]] std::span<std::byte> bytes() const { return bytes_; }

private:
    std::span<std::byte> bytes_;
};

}  // namespace txgate
