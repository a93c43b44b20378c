#include "faults.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "base/errors.hpp"

namespace txgate::plugin {
namespace {

/// Of a fixed size, so that reporting a fault cannot fail.
thread_local std::array<char, 1024> last_error{};

/// Cuts between characters. REQUIRES: capacity > 0.
void copy_what_fits(std::string_view text, char* buffer, std::size_t capacity) noexcept {
    std::size_t size = std::min(text.size(), capacity - 1);
    while (size > 0 && size < text.size() &&
           (static_cast<unsigned char>(text[size]) & 0xc0U) == 0x80) {
        --size;
    }
    *std::copy_n(text.data(), size, buffer) = '\0';
}

txgate_status report(txgate_status code, const char* message) noexcept {
    copy_what_fits(message, last_error.data(), last_error.size());
    return code;
}

txgate_status code_of(StateError::Cause cause) {
    switch (cause) {
        case StateError::Cause::kLocked:
            return TXGATE_ERROR_STATE_LOCKED;
        case StateError::Cause::kDamaged:
            return TXGATE_ERROR_STATE_DAMAGED;
        case StateError::Cause::kForeign:
            return TXGATE_ERROR_STATE_FOREIGN;
        case StateError::Cause::kNewer:
            return TXGATE_ERROR_STATE_NEWER;
        case StateError::Cause::kIo:
            break;
    }
    return TXGATE_ERROR_IO;
}

}  // namespace

txgate_status report_current_exception() noexcept {
    try {
        throw;
    } catch (const Fault& fault) {
        return report(fault.code(), fault.what());
    } catch (const ConfigError& error) {
        return report(TXGATE_ERROR_CONFIG, error.what());
    } catch (const StateError& error) {
        return report(code_of(error.cause()), error.what());
    } catch (const std::filesystem::filesystem_error& error) {
        return report(TXGATE_ERROR_IO, error.what());
    } catch (const std::bad_alloc&) {
        return report(TXGATE_ERROR_OUT_OF_MEMORY, "out of memory");
    } catch (const std::length_error&) {
        return report(TXGATE_ERROR_ARGUMENT, "a count is larger than any array");
    } catch (const std::exception& error) {
        return report(TXGATE_ERROR_INTERNAL, error.what());
    } catch (...) {
        return report(TXGATE_ERROR_INTERNAL, "an unknown exception");
    }
}

void fail_as_null(const char* name) {
    throw Fault(TXGATE_ERROR_NULL_POINTER, fmt::format("{} is null", name));
}

void fail_as_short(const char* name, std::size_t size, std::size_t least) {
    throw Fault(TXGATE_ERROR_SHORT_STRUCT,
                fmt::format("{}: struct_size is {}, and must be the struct's sizeof, at least {}",
                            name, size, least));
}

TimeMs checked_time(std::int64_t now_ms) {
    if (now_ms == TXGATE_NOW) {
        return system_time_ms();
    }
    if (now_ms < 0 || now_ms > kMaxTimeMs) {
        throw Fault(
            TXGATE_ERROR_ARGUMENT,
            fmt::format("now_ms is {}, which is neither Unix milliseconds nor TXGATE_NOW", now_ms));
    }
    return now_ms;
}

void write_text(const std::string& text, char* buffer, std::size_t capacity, std::size_t* length) {
    if (length != nullptr) {
        *length = text.size();
    }
    if (capacity > 0) {
        copy_what_fits(text, non_null(buffer, "buffer"), capacity);
    }
    if (capacity <= text.size()) {
        throw Fault(TXGATE_ERROR_BUFFER_TOO_SMALL,
                    fmt::format("the buffer holds {} bytes, and the text needs {}", capacity,
                                text.size() + 1));
    }
}

}  // namespace txgate::plugin

const char* txgate_last_error() noexcept {
    return txgate::plugin::last_error.data();
}
