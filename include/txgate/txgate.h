/* txgate: a transaction admission gate for mempools. This header is the whole C interface.
 *
 * Loading    Link with -ltxgate, or dlopen "libtxgate.so.1" and look the functions up by name.
 * Versions   Later releases only add: functions, flags, codes, and members at the end of a struct.
 *            Zero every struct, then set its struct_size to its sizeof, for output too. A member
 *            that a host's struct does not reach counts as zero, and is never written.
 * Ownership  The library keeps no pointer that it is given, except the log callback and its
 * context. The host frees nothing but the gate, with txgate_close(). Threads    Any thread may call
 * any function, at the same time as any other, except that no call on a gate may overlap or follow
 * its txgate_close(). A gate does not survive fork(). Errors     A function returns TXGATE_OK or
 * the code of a fault, and txgate_last_error() then says more. It never throws or aborts. A refused
 * transaction is a verdict, not a fault. Time       now_ms is Unix milliseconds, or TXGATE_NOW. It
 * may step back. Text       UTF-8, ending in a zero.
 */
#ifndef TXGATE_TXGATE_H
#define TXGATE_TXGATE_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define TXGATE_API __attribute__((visibility("default")))
#else
#define TXGATE_API
#endif

#ifdef __cplusplus
#define TXGATE_NOEXCEPT noexcept
extern "C" {
#else
#define TXGATE_NOEXCEPT
#endif

/* It rises when something is added. A library serves hosts of its own version and all earlier. */
#define TXGATE_ABI_VERSION 1

/* For now_ms: read the system clock. */
#define TXGATE_NOW (-1)

/* For a wait: no wait is long enough, or there is nothing to wait for. */
#define TXGATE_NEVER (-1)

/* The load factor that stands for a multiplier of 1. */
#define TXGATE_LOAD_BASE 256

typedef int32_t txgate_status;
enum {
    TXGATE_OK = 0,
    TXGATE_ERROR_NULL_POINTER = 1,
    TXGATE_ERROR_SHORT_STRUCT = 2, /* struct_size is less than in ABI version 1. */
    TXGATE_ERROR_ABI_VERSION = 3,  /* The library does not know the host's version. */
    TXGATE_ERROR_ARGUMENT = 4,     /* A value is out of range. */
    TXGATE_ERROR_CONFIG = 5,
    TXGATE_ERROR_STATE_LOCKED = 6, /* Another gate has the state directory open. */
    TXGATE_ERROR_STATE_DAMAGED = 7,
    TXGATE_ERROR_STATE_FOREIGN = 8, /* The directory holds something else. */
    TXGATE_ERROR_STATE_NEWER = 9,   /* A later release wrote it. */
    TXGATE_ERROR_IO = 10,
    TXGATE_ERROR_BUFFER_TOO_SMALL = 11,
    TXGATE_ERROR_OUT_OF_MEMORY = 12,
    TXGATE_ERROR_INTERNAL = 13
};

/* The library's ABI version, and its release, as in "1.2.3". */
TXGATE_API uint32_t txgate_abi_version(void) TXGATE_NOEXCEPT;
TXGATE_API const char* txgate_version(void) TXGATE_NOEXCEPT;

/* The message of this thread's latest fault. It is never null, and lasts until the next one. */
TXGATE_API const char* txgate_last_error(void) TXGATE_NOEXCEPT;

/* Most significant byte first. Prices are in wei per gas. */
typedef struct txgate_u256 {
    uint8_t bytes[32];
} txgate_u256;

static inline txgate_u256 txgate_u256_from_u64(uint64_t value) {
    txgate_u256 result = {{0}};
    for (size_t i = 0; i < 8; ++i) {
        result.bytes[31 - i] = (uint8_t)(value >> (8 * i));
    }
    return result;
}

/* ---- Opening and closing ---- */

typedef struct txgate_gate txgate_gate;

enum { TXGATE_LOG_DEBUG = 0, TXGATE_LOG_INFO = 1, TXGATE_LOG_WARNING = 2, TXGATE_LOG_ERROR = 3 };

/* Gets one printable line, which lasts until it returns. Several threads may call it at once, the
 * library's own among them, until txgate_close() returns. It must not call the library. */
typedef void (*txgate_log_fn)(void* context, int32_t level, const char* message);

/* Every pointer may be null. With none set, the gate has the default config and lives in memory. */
typedef struct txgate_options {
    uint32_t struct_size;
    uint32_t abi_version;    /* TXGATE_ABI_VERSION */
    const char* config_file; /* The path of a TOML file. */
    const char* config_text; /* TOML that is laid over the file. */
    const char* state_dir;   /* Stands for the key state.dir. It is created if it is missing. */
    txgate_log_fn log;
    void* log_context;
} txgate_options;

/* On a fault, *gate is null and an existing state directory is as it was. */
TXGATE_API txgate_status txgate_open(const txgate_options* options,
                                     txgate_gate** gate) TXGATE_NOEXCEPT;

/* Writes the state and frees the gate, even if it returns a fault. Null is allowed. */
TXGATE_API txgate_status txgate_close(txgate_gate* gate) TXGATE_NOEXCEPT;

/* Reads the config file again. config_text, unless null, replaces the earlier text. Quotas carry
 * over. On a fault the old config stays. */
TXGATE_API txgate_status txgate_reload(txgate_gate* gate, const char* config_text) TXGATE_NOEXCEPT;

/* ---- Deciding ---- */

enum {
    /* It creates a contract, so `to` is ignored. */
    TXGATE_TX_CREATION = 1 << 0,
    TXGATE_TX_HAS_CALLDATA = 1 << 1,
    /* Set one if known. With neither, a receiver of calldata is taken for a contract. */
    TXGATE_TX_TO_IS_CONTRACT = 1 << 2,
    TXGATE_TX_TO_IS_NOT_CONTRACT = 1 << 3,
    /* Without it, the transaction's own nonce is taken for the pending one. */
    TXGATE_TX_HAS_PENDING_NONCE = 1 << 4,
    /* gas_price is an EIP-1559 fee cap. The price is then min(gas_price, base fee + tip_cap). */
    TXGATE_TX_HAS_TIP_CAP = 1 << 5,
    /* The pool holds a transaction with this sender and nonce, priced at replaced_gas_price. */
    TXGATE_TX_REPLACES = 1 << 6,
    TXGATE_TX_HAS_REPLACED_TIP_CAP = 1 << 7,
    /* From a client that the operator trusts. It is spared some of this node's own load. */
    TXGATE_TX_PRIVILEGED = 1 << 8,
    /* It uses the high-volume throttle buckets, if any lists its operation. */
    TXGATE_TX_HIGH_VOLUME = 1 << 9,
    /* With the hash, a fleet charges once for a transaction that reaches several of its nodes. */
    TXGATE_TX_HAS_HASH = 1 << 10
};

/* A transaction whose signature the host has checked, and which its pool does not hold yet. */
typedef struct txgate_tx {
    uint32_t struct_size;
    uint32_t flags; /* TXGATE_TX_... */
    uint8_t from[20];
    uint8_t to[20];
    uint32_t type;      /* The EIP-2718 envelope type. */
    uint32_t operation; /* From txgate_operation(). 0 lets the gate class it. */
    uint64_t nonce;
    uint64_t pending_nonce; /* The nonce that the pool expects next from this sender. */
    uint64_t gas;           /* The gas limit. */
    uint64_t size_bytes;    /* As relayed, with any blobs. */
    txgate_u256 gas_price;
    txgate_u256 tip_cap;
    txgate_u256 replaced_gas_price;
    txgate_u256 replaced_tip_cap;
    uint8_t hash[32];
} txgate_tx;

enum {
    TXGATE_RULE_NONE = 0,
    TXGATE_RULE_FEE = 1,
    TXGATE_RULE_QUOTA = 2,
    TXGATE_RULE_THROTTLE = 3,     /* Hedera's BUSY. */
    TXGATE_RULE_GAS_THROTTLE = 4, /* Hedera's BUSY. */
    TXGATE_RULE_EXECUTION_GAS = 5 /* Hedera's CONSENSUS_GAS_EXHAUSTED. */
};

/* "fee", "quota" and so on; "" for TXGATE_RULE_NONE and for an unknown value. The text is static.
 */
TXGATE_API const char* txgate_rule_name(int32_t rule) TXGATE_NOEXCEPT;

/* Which members of a verdict apply. The others are zero. */
enum {
    TXGATE_VERDICT_HAS_COST = 1 << 0, /* virtual_gas and the six factors. */
    TXGATE_VERDICT_HAS_BALANCE = 1 << 1,
    TXGATE_VERDICT_HAS_REQUIRED_PRICE = 1 << 2
};

typedef struct txgate_verdict {
    uint32_t struct_size;
    uint32_t flags; /* TXGATE_VERDICT_... */
    int32_t admit;  /* 1 or 0. Act on this alone. */
    int32_t rule;   /* TXGATE_RULE_...: the one that refused or, in a dry run, would have. */
    /* Or TXGATE_NEVER. For the fee floor it supposes that the load ends now. */
    int64_t retry_after_ms;
    /* The cost: the gas limit times the six factors. */
    double virtual_gas;
    double nonce_factor;
    double cheap_price_factor;
    double young_account_factor;
    double size_factor;
    double replacement_factor;
    double gas_share_factor;
    double balance; /* The sender's quota afterwards. */
    txgate_u256 gas_price;
    txgate_u256 required_gas_price;
    /* The throttle bucket that refused, or "". It lasts until txgate_close(). */
    const char* bucket;
    uint64_t receipt[32]; /* Opaque, for txgate_undo(). */
} txgate_verdict;

/* Decides, and charges if it admits. A refusal charges nothing. It never waits for the disk. In a
 * fleet it waits for Redis, at most cluster.timeout_ms, as does txgate_undo(). */
TXGATE_API txgate_status txgate_admit(txgate_gate* gate, const txgate_tx* tx, int64_t now_ms,
                                      txgate_verdict* verdict) TXGATE_NOEXCEPT;

/* The same for `count` entries in order. Give the facts as they are before the batch: each entry
 * sees the charges, nonces and prices of those admitted before it. The first struct_size of each
 * array is its stride. If an argument is bad, nothing is charged. */
TXGATE_API txgate_status txgate_admit_batch(txgate_gate* gate, const txgate_tx* txs, size_t count,
                                            int64_t now_ms,
                                            txgate_verdict* verdicts) TXGATE_NOEXCEPT;

/* Gives back what an admission took. Call it whenever the pool then refuses the transaction, or
 * anyone can drain an account by resending its old transactions. Undo a batch last to first.
 * It empties the receipt, so a second call does nothing, as does a call for a refusal. A verdict
 * may be copied, but undo only one copy. */
TXGATE_API txgate_status txgate_undo(txgate_gate* gate, txgate_verdict* verdict) TXGATE_NOEXCEPT;

/* Writes a sentence for the sender, with the numbers. As with snprintf, *length (unless null) gets
 * the whole length without the zero, and a short buffer gets what fits, along with
 * TXGATE_ERROR_BUFFER_TOO_SMALL. The buffer may be null if capacity is 0. */
TXGATE_API txgate_status txgate_describe(const txgate_verdict* verdict, char* buffer,
                                         size_t capacity, size_t* length) TXGATE_NOEXCEPT;

/* The id of an operation that throttle buckets may list. Any name will do. Ask once: the id holds
 * until txgate_close(), across reloads. */
TXGATE_API txgate_status txgate_operation(txgate_gate* gate, const char* name,
                                          uint32_t* id) TXGATE_NOEXCEPT;

/* For a block builder: reserve a transaction's gas limit before executing it, and afterwards refund
 * what it did not use. Refund only if the verdict's rule is TXGATE_RULE_NONE. This throttle has its
 * own clock, so now_ms may be the block's time. */
TXGATE_API txgate_status txgate_reserve_execution_gas(txgate_gate* gate, uint64_t gas,
                                                      int64_t now_ms,
                                                      txgate_verdict* verdict) TXGATE_NOEXCEPT;
TXGATE_API txgate_status txgate_refund_execution_gas(txgate_gate* gate,
                                                     uint64_t gas) TXGATE_NOEXCEPT;

/* ---- Telling the gate about the chain and the load ---- */

/* A mined transaction. This struct alone has no struct_size, and never grows. */
typedef struct txgate_paid_price {
    txgate_u256 gas_price;
    uint64_t gas_used; /* Only a weighted average reads it. */
} txgate_paid_price;

enum {
    /* The host gives avg_gas_price and the next flag itself. Without this, the gate derives both
     * from the gas_used, gas_target and prices of recent heads. */
    TXGATE_HEAD_HAS_AVERAGE = 1 << 0,
    TXGATE_HEAD_BLOCKS_ARE_FULL = 1 << 1
};

typedef struct txgate_head {
    uint32_t struct_size;
    uint32_t flags; /* TXGATE_HEAD_... */
    uint64_t number;
    uint64_t gas_limit; /* Not 0. */
    uint64_t gas_used;
    uint64_t gas_target;       /* The EIP-1559 target. 0 stands for gas_limit. */
    txgate_u256 min_gas_price; /* The base fee on EIP-1559 chains. */
    txgate_u256 avg_gas_price;
    const txgate_paid_price* prices; /* In block order. It may be null if price_count is 0. */
    size_t price_count;
} txgate_head;

/* Call it at start-up and once for each new best block. */
TXGATE_API txgate_status txgate_set_head(txgate_gate* gate,
                                         const txgate_head* head) TXGATE_NOEXCEPT;

/* Says whether this node is overloaded. That holds until the next call, or until txgate_close().
 * Report only load that a higher price would relieve: a full pool is not such a load. */
TXGATE_API txgate_status txgate_report_overload(txgate_gate* gate, int32_t overloaded,
                                                int64_t now_ms) TXGATE_NOEXCEPT;

/* Of remote reports the median counts, and of the trusted cluster's the highest. */
enum { TXGATE_LOAD_REMOTE = 1, TXGATE_LOAD_CLUSTER = 2 };

/* Passes on another node's load factor. It replaces that peer's last report, and lasts 90 s. */
TXGATE_API txgate_status txgate_report_load(txgate_gate* gate, int32_t source, const char* peer,
                                            uint32_t factor, int64_t now_ms) TXGATE_NOEXCEPT;

/* ---- Looking, which changes nothing ---- */

typedef struct txgate_load {
    uint32_t struct_size;
    /* In units of 1 / TXGATE_LOAD_BASE. */
    uint32_t local_factor;
    uint32_t remote_factor;
    uint32_t cluster_factor;
    uint64_t congestion_multiplier;
    txgate_u256 required_gas_price;
    txgate_u256 privileged_gas_price;
} txgate_load;

TXGATE_API txgate_status txgate_get_load(txgate_gate* gate, int64_t now_ms,
                                         txgate_load* load) TXGATE_NOEXCEPT;

typedef struct txgate_quota {
    uint32_t struct_size;
    int32_t tracked; /* 1 or 0. */
    /* Refilled to now_ms; negative in debt. If untracked: what an established account opens with.
     */
    double balance;
    double cap;
    double refill_per_second;
    int64_t full_in_ms; /* Or TXGATE_NEVER. */
    /* As of the account's last decision. Zero if untracked. */
    double stored_balance;
    int64_t stored_time_ms;
} txgate_quota;

TXGATE_API txgate_status txgate_get_quota(txgate_gate* gate, const uint8_t address[20],
                                          int64_t now_ms, txgate_quota* quota) TXGATE_NOEXCEPT;

/* Writes the counters and gauges as Prometheus text. The buffer works as in txgate_describe(). The
 * text may grow between two calls, so leave some room. */
TXGATE_API txgate_status txgate_metrics(txgate_gate* gate, int64_t now_ms, char* buffer,
                                        size_t capacity, size_t* length) TXGATE_NOEXCEPT;

#ifdef __cplusplus
}
#endif

#endif
