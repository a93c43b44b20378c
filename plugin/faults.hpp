// Checks the arguments of a C call, and turns whatever goes wrong into a code and a message.
#pragma once

#include <txgate/txgate.h>

#include <stdexcept>
#include <string>

#include "base/time.hpp"

namespace txgate::plugin {

class Fault : public std::runtime_error {
public:
    Fault(txgate_status code, const std::string& message)
        : std::runtime_error(message), code_(code) {}

    [[nodiscard]] txgate_status code() const { return code_; }

private:
    txgate_status code_;
};

/// Keeps the message for txgate_last_error(). REQUIRES: an exception is being handled.
txgate_status report_current_exception() noexcept;

template <typename Body>
txgate_status guarded(Body body) noexcept {
    try {
        body();
        return TXGATE_OK;
    } catch (...) {
        return report_current_exception();
    }
}

[[noreturn]] void fail_as_null(const char* name);
[[noreturn]] void fail_as_short(const char* name, std::size_t size, std::size_t least);

template <typename Value>
Value* non_null(Value* pointer, const char* name) {
    if (pointer == nullptr) {
        fail_as_null(name);
    }
    return pointer;
}

/// Every struct still has its size of ABI version 1. One that grows needs that size here instead,
/// and a check of struct_size before each new member is touched.
template <typename Struct>
Struct& sized(Struct* pointer, const char* name) {
    if (non_null(pointer, name)->struct_size < sizeof(Struct)) {
        fail_as_short(name, pointer->struct_size, sizeof(Struct));
    }
    return *pointer;
}

/// An array whose stride is the struct_size of its first entry.
template <typename Struct>
class SizedArray {
public:
    SizedArray(Struct* first, const char* name)
        : first_(first), stride_(sized(first, name).struct_size) {
        if (stride_ % alignof(Struct) != 0) {
            throw Fault(TXGATE_ERROR_ARGUMENT,
                        std::string(name) + ": struct_size is not the size of a struct");
        }
    }

    Struct& operator[](std::size_t index) const {
        using Byte = std::conditional_t<std::is_const_v<Struct>, const char, char>;
        return *reinterpret_cast<Struct*>(reinterpret_cast<Byte*>(first_) + (index * stride_));
    }

    [[nodiscard]] std::uint32_t stride() const { return stride_; }

private:
    Struct* first_;
    std::uint32_t stride_;
};

TimeMs checked_time(std::int64_t now_ms);

/// The buffer convention of txgate_describe().
void write_text(const std::string& text, char* buffer, std::size_t capacity, std::size_t* length);

}  // namespace txgate::plugin
