/* A host in miniature: it loads txgate with dlopen, and offers it one spammer's replacements.
 *
 *   cc -Iinclude plugin/example_host.c -ldl -o host && ./host build/lib/libtxgate.so [STATE_DIR] */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <txgate/txgate.h>

/* Declares name_fn, a pointer to the function txgate_name. */
#define LOAD(library, name)                      \
    __typeof__(&txgate_##name) name##_fn = NULL; \
    *(void**)&name##_fn = must_have(dlsym(library, "txgate_" #name))

static void* must_have(void* found) {
    if (found == NULL) {
        fprintf(stderr, "%s\n", dlerror());
        exit(1);
    }
    return found;
}

int main(int argc, char** argv) {
    void* library = must_have(dlopen(argc > 1 ? argv[1] : "libtxgate.so.1", RTLD_NOW));
    LOAD(library, open);
    LOAD(library, set_head);
    LOAD(library, admit);
    LOAD(library, describe);
    LOAD(library, close);
    LOAD(library, last_error);

    const txgate_options options = {.struct_size = sizeof options,
                                    .abi_version = TXGATE_ABI_VERSION,
                                    .state_dir = argc > 2 ? argv[2] : NULL};
    const txgate_head head = {.struct_size = sizeof head, .number = 1, .gas_limit = 6800000};
    txgate_gate* gate = NULL;
    txgate_status status = open_fn(&options, &gate);
    if (status == TXGATE_OK) {
        status = set_head_fn(gate, &head);
    }

    txgate_tx tx = {.struct_size = sizeof tx,
                    .flags = TXGATE_TX_HAS_PENDING_NONCE | TXGATE_TX_REPLACES,
                    .from = {0xba, 0xd0},
                    .to = {0x01},
                    .nonce = 7,
                    .pending_nonce = 8,
                    .gas = 6800000,
                    .size_bytes = 100000};
    txgate_verdict verdict = {.struct_size = sizeof verdict, .admit = 1};
    for (unsigned sent = 1; status == TXGATE_OK && verdict.admit; ++sent) {
        char text[256] = "";
        tx.replaced_gas_price = txgate_u256_from_u64(1000000000ULL * sent);
        tx.gas_price = txgate_u256_from_u64(1000000000ULL * (sent + 1));
        status = admit_fn(gate, &tx, TXGATE_NOW, &verdict);
        /* A real host now adds an admitted tx to its pool, and calls txgate_undo if that fails. */
        if (status == TXGATE_OK && describe_fn(&verdict, text, sizeof text, NULL) == TXGATE_OK) {
            printf("replacement %u: %s\n", sent, text);
        }
    }

    if (close_fn(gate) != TXGATE_OK || status != TXGATE_OK) {
        fprintf(stderr, "txgate: %s\n", last_error_fn());
        return 1;
    }
    return 0;
}
