/* Pins the released ABI on 64-bit systems, and proves that the header is C99. If this does not
 * compile, a host built for an earlier release would break. Add lines, and raise a SIZE when its
 * struct grows at the end; change no other. tests/package reads the functions from here. */
#include <txgate/txgate.h>

#define PIN(name, holds) typedef char pinned_##name[(holds) ? 1 : -1]
#define SIZE(type, bytes) PIN(type, sizeof(type) == (bytes))
#define MEMBER(type, member, offset, bytes) \
    PIN(type##_##member,                    \
        offsetof(type, member) == (offset) && sizeof(((type*)0)->member) == (bytes))
#define VALUE(name, value) PIN(value_##name, (name) == (value))

/* NOLINTBEGIN(bugprone-sizeof-expression, readability-redundant-declaration,
 * readability-named-parameter) */
SIZE(txgate_u256, 32);
MEMBER(txgate_u256, bytes, 0, 32);

SIZE(txgate_options, 48);
MEMBER(txgate_options, struct_size, 0, 4);
MEMBER(txgate_options, abi_version, 4, 4);
MEMBER(txgate_options, config_file, 8, 8);
MEMBER(txgate_options, config_text, 16, 8);
MEMBER(txgate_options, state_dir, 24, 8);
MEMBER(txgate_options, log, 32, 8);
MEMBER(txgate_options, log_context, 40, 8);

SIZE(txgate_tx, 248);
MEMBER(txgate_tx, struct_size, 0, 4);
MEMBER(txgate_tx, flags, 4, 4);
MEMBER(txgate_tx, from, 8, 20);
MEMBER(txgate_tx, to, 28, 20);
MEMBER(txgate_tx, type, 48, 4);
MEMBER(txgate_tx, operation, 52, 4);
MEMBER(txgate_tx, nonce, 56, 8);
MEMBER(txgate_tx, pending_nonce, 64, 8);
MEMBER(txgate_tx, gas, 72, 8);
MEMBER(txgate_tx, size_bytes, 80, 8);
MEMBER(txgate_tx, gas_price, 88, 32);
MEMBER(txgate_tx, tip_cap, 120, 32);
MEMBER(txgate_tx, replaced_gas_price, 152, 32);
MEMBER(txgate_tx, replaced_tip_cap, 184, 32);
MEMBER(txgate_tx, hash, 216, 32);

SIZE(txgate_verdict, 416);
MEMBER(txgate_verdict, struct_size, 0, 4);
MEMBER(txgate_verdict, flags, 4, 4);
MEMBER(txgate_verdict, admit, 8, 4);
MEMBER(txgate_verdict, rule, 12, 4);
MEMBER(txgate_verdict, retry_after_ms, 16, 8);
MEMBER(txgate_verdict, virtual_gas, 24, 8);
MEMBER(txgate_verdict, nonce_factor, 32, 8);
MEMBER(txgate_verdict, cheap_price_factor, 40, 8);
MEMBER(txgate_verdict, young_account_factor, 48, 8);
MEMBER(txgate_verdict, size_factor, 56, 8);
MEMBER(txgate_verdict, replacement_factor, 64, 8);
MEMBER(txgate_verdict, gas_share_factor, 72, 8);
MEMBER(txgate_verdict, balance, 80, 8);
MEMBER(txgate_verdict, gas_price, 88, 32);
MEMBER(txgate_verdict, required_gas_price, 120, 32);
MEMBER(txgate_verdict, bucket, 152, 8);
MEMBER(txgate_verdict, receipt, 160, 256);

SIZE(txgate_paid_price, 40);
MEMBER(txgate_paid_price, gas_price, 0, 32);
MEMBER(txgate_paid_price, gas_used, 32, 8);

SIZE(txgate_head, 120);
MEMBER(txgate_head, struct_size, 0, 4);
MEMBER(txgate_head, flags, 4, 4);
MEMBER(txgate_head, number, 8, 8);
MEMBER(txgate_head, gas_limit, 16, 8);
MEMBER(txgate_head, gas_used, 24, 8);
MEMBER(txgate_head, gas_target, 32, 8);
MEMBER(txgate_head, min_gas_price, 40, 32);
MEMBER(txgate_head, avg_gas_price, 72, 32);
MEMBER(txgate_head, prices, 104, 8);
MEMBER(txgate_head, price_count, 112, 8);

SIZE(txgate_load, 88);
MEMBER(txgate_load, struct_size, 0, 4);
MEMBER(txgate_load, local_factor, 4, 4);
MEMBER(txgate_load, remote_factor, 8, 4);
MEMBER(txgate_load, cluster_factor, 12, 4);
MEMBER(txgate_load, congestion_multiplier, 16, 8);
MEMBER(txgate_load, required_gas_price, 24, 32);
MEMBER(txgate_load, privileged_gas_price, 56, 32);

SIZE(txgate_quota, 56);
MEMBER(txgate_quota, struct_size, 0, 4);
MEMBER(txgate_quota, tracked, 4, 4);
MEMBER(txgate_quota, balance, 8, 8);
MEMBER(txgate_quota, cap, 16, 8);
MEMBER(txgate_quota, refill_per_second, 24, 8);
MEMBER(txgate_quota, full_in_ms, 32, 8);
MEMBER(txgate_quota, stored_balance, 40, 8);
MEMBER(txgate_quota, stored_time_ms, 48, 8);

VALUE(TXGATE_OK, 0);
VALUE(TXGATE_ERROR_NULL_POINTER, 1);
VALUE(TXGATE_ERROR_SHORT_STRUCT, 2);
VALUE(TXGATE_ERROR_ABI_VERSION, 3);
VALUE(TXGATE_ERROR_ARGUMENT, 4);
VALUE(TXGATE_ERROR_CONFIG, 5);
VALUE(TXGATE_ERROR_STATE_LOCKED, 6);
VALUE(TXGATE_ERROR_STATE_DAMAGED, 7);
VALUE(TXGATE_ERROR_STATE_FOREIGN, 8);
VALUE(TXGATE_ERROR_STATE_NEWER, 9);
VALUE(TXGATE_ERROR_IO, 10);
VALUE(TXGATE_ERROR_BUFFER_TOO_SMALL, 11);
VALUE(TXGATE_ERROR_OUT_OF_MEMORY, 12);
VALUE(TXGATE_ERROR_INTERNAL, 13);
VALUE(TXGATE_LOG_DEBUG, 0);
VALUE(TXGATE_LOG_INFO, 1);
VALUE(TXGATE_LOG_WARNING, 2);
VALUE(TXGATE_LOG_ERROR, 3);
VALUE(TXGATE_TX_CREATION, 1);
VALUE(TXGATE_TX_HAS_CALLDATA, 2);
VALUE(TXGATE_TX_TO_IS_CONTRACT, 4);
VALUE(TXGATE_TX_TO_IS_NOT_CONTRACT, 8);
VALUE(TXGATE_TX_HAS_PENDING_NONCE, 16);
VALUE(TXGATE_TX_HAS_TIP_CAP, 32);
VALUE(TXGATE_TX_REPLACES, 64);
VALUE(TXGATE_TX_HAS_REPLACED_TIP_CAP, 128);
VALUE(TXGATE_TX_PRIVILEGED, 256);
VALUE(TXGATE_TX_HIGH_VOLUME, 512);
VALUE(TXGATE_TX_HAS_HASH, 1024);
VALUE(TXGATE_RULE_NONE, 0);
VALUE(TXGATE_RULE_FEE, 1);
VALUE(TXGATE_RULE_QUOTA, 2);
VALUE(TXGATE_RULE_THROTTLE, 3);
VALUE(TXGATE_RULE_GAS_THROTTLE, 4);
VALUE(TXGATE_RULE_EXECUTION_GAS, 5);
VALUE(TXGATE_VERDICT_HAS_COST, 1);
VALUE(TXGATE_VERDICT_HAS_BALANCE, 2);
VALUE(TXGATE_VERDICT_HAS_REQUIRED_PRICE, 4);
VALUE(TXGATE_HEAD_HAS_AVERAGE, 1);
VALUE(TXGATE_HEAD_BLOCKS_ARE_FULL, 2);
VALUE(TXGATE_LOAD_REMOTE, 1);
VALUE(TXGATE_LOAD_CLUSTER, 2);
VALUE(TXGATE_NOW, -1);
VALUE(TXGATE_NEVER, -1);
VALUE(TXGATE_LOAD_BASE, 256);

/* A changed signature conflicts with these. */
uint32_t txgate_abi_version(void);
const char* txgate_version(void);
const char* txgate_last_error(void);
txgate_status txgate_open(const txgate_options*, txgate_gate**);
txgate_status txgate_close(txgate_gate*);
txgate_status txgate_reload(txgate_gate*, const char*);
const char* txgate_rule_name(int32_t);
txgate_status txgate_admit(txgate_gate*, const txgate_tx*, int64_t, txgate_verdict*);
txgate_status txgate_admit_batch(txgate_gate*, const txgate_tx*, size_t, int64_t, txgate_verdict*);
txgate_status txgate_undo(txgate_gate*, txgate_verdict*);
txgate_status txgate_describe(const txgate_verdict*, char*, size_t, size_t*);
txgate_status txgate_operation(txgate_gate*, const char*, uint32_t*);
txgate_status txgate_reserve_execution_gas(txgate_gate*, uint64_t, int64_t, txgate_verdict*);
txgate_status txgate_refund_execution_gas(txgate_gate*, uint64_t);
txgate_status txgate_set_head(txgate_gate*, const txgate_head*);
txgate_status txgate_report_overload(txgate_gate*, int32_t, int64_t);
txgate_status txgate_report_load(txgate_gate*, int32_t, const char*, uint32_t, int64_t);
txgate_status txgate_get_load(txgate_gate*, int64_t, txgate_load*);
txgate_status txgate_get_quota(txgate_gate*, const uint8_t[20], int64_t, txgate_quota*);
txgate_status txgate_metrics(txgate_gate*, int64_t, char*, size_t, size_t*);
/* NOLINTEND(bugprone-sizeof-expression, readability-redundant-declaration,
 * readability-named-parameter) */
