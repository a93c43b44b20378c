#include "library.h"

#include <dlfcn.h>
#include <string.h>

#include "_cgo_export.h"

static go_result load_fault(void) {
    return (go_result){TXGATE_ERROR_IO, strdup(dlerror())};
}

#define GO_LOOK_UP(name, parameters, arguments)               \
    *(void**)&library->name = dlsym(handle, "txgate_" #name); \
    if (library->name == NULL) {                              \
        return load_fault();                                  \
    }

go_result go_load(const char* path, go_library* library) {
    void* handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (handle == NULL) {
        return load_fault();
    }
    GO_FUNCTIONS(GO_LOOK_UP)
    GO_LOOK_UP(last_error, , )
    GO_LOOK_UP(rule_name, , )
    return (go_result){TXGATE_OK, NULL};
}

#define GO_DEFINE(name, parameters, arguments)                                                  \
    go_result go_##name(const go_library* library, GO_UNWRAP parameters) {                      \
        const txgate_status status = library->name(GO_UNWRAP arguments);                        \
        return (go_result){status, status == TXGATE_OK ? NULL : strdup(library->last_error())}; \
    }
GO_FUNCTIONS(GO_DEFINE)

const char* go_rule_name(const go_library* library, int32_t rule) {
    return library->rule_name(rule);
}

static void log_to_go(void* handle, int32_t level, const char* message) {
    txgateLog((uintptr_t)handle, level, (char*)message);
}

go_result go_open_logging(const go_library* library, txgate_options options, uintptr_t log_handle,
                          txgate_gate** gate) {
    options.log = log_handle != 0 ? log_to_go : NULL;
    options.log_context = (void*)log_handle;
    return go_open(library, &options, gate);
}
