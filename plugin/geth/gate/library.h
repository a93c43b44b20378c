/* libtxgate.so by dlopen. cgo cannot call a function pointer, so each gets a wrapper. A wrapper
 * also copies out the message of a fault, because Go may move to another thread straight after. */
#ifndef TXGATE_GO_LIBRARY_H
#define TXGATE_GO_LIBRARY_H

#include <txgate/txgate.h>

/* X(name, parameters after the library, arguments) */
#define GO_FUNCTIONS(X)                                                                         \
    X(open, (const txgate_options* options, txgate_gate** gate), (options, gate))               \
    X(close, (txgate_gate * gate), (gate))                                                      \
    X(reload, (txgate_gate * gate, const char* text), (gate, text))                             \
    X(admit_batch,                                                                              \
      (txgate_gate * gate, const txgate_tx* txs, size_t count, int64_t now_ms,                  \
       txgate_verdict* verdicts),                                                               \
      (gate, txs, count, now_ms, verdicts))                                                     \
    X(undo, (txgate_gate * gate, txgate_verdict * verdict), (gate, verdict))                    \
    X(describe, (const txgate_verdict* verdict, char* buffer, size_t capacity, size_t* length), \
      (verdict, buffer, capacity, length))                                                      \
    X(set_head, (txgate_gate * gate, const txgate_head* head), (gate, head))                    \
    X(report_overload, (txgate_gate * gate, int32_t overloaded, int64_t now_ms),                \
      (gate, overloaded, now_ms))                                                               \
    X(report_load,                                                                              \
      (txgate_gate * gate, int32_t source, const char* peer, uint32_t factor, int64_t now_ms),  \
      (gate, source, peer, factor, now_ms))                                                     \
    X(get_load, (txgate_gate * gate, int64_t now_ms, txgate_load * load), (gate, now_ms, load)) \
    X(get_quota,                                                                                \
      (txgate_gate * gate, const uint8_t* address, int64_t now_ms, txgate_quota* quota),        \
      (gate, address, now_ms, quota))                                                           \
    X(metrics,                                                                                  \
      (txgate_gate * gate, int64_t now_ms, char* buffer, size_t capacity, size_t* length),      \
      (gate, now_ms, buffer, capacity, length))

#define GO_UNWRAP(...) __VA_ARGS__
#define GO_MEMBER(name, parameters, arguments) txgate_status (*name)(GO_UNWRAP parameters);

typedef struct go_library {
    GO_FUNCTIONS(GO_MEMBER)
    const char* (*last_error)(void);
    const char* (*rule_name)(int32_t rule);
} go_library;

typedef struct go_result {
    txgate_status status;
    char* message; /* Null on success. The caller frees it. */
} go_result;

#define GO_DECLARE(name, parameters, arguments) \
    go_result go_##name(const go_library* library, GO_UNWRAP parameters);
GO_FUNCTIONS(GO_DECLARE)

go_result go_load(const char* path, go_library* library);
const char* go_rule_name(const go_library* library, int32_t rule);

/* Opens a gate that logs to the Go function behind `log_handle`, unless that is 0. Go itself must
 * not hold the handle in a pointer. */
go_result go_open_logging(const go_library* library, txgate_options options, uintptr_t log_handle,
                          txgate_gate** gate);

#endif
