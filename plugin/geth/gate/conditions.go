package gate

// #include <stdlib.h>
// #include "library.h"
import "C"

import (
	"math/big"
	"runtime"
	"time"
	"unsafe"
)

// PaidPrice is one mined transaction.
type PaidPrice struct {
	GasPrice *big.Int
	GasUsed  uint64
}

// Head is a new best block.
type Head struct {
	Number, GasLimit, GasUsed uint64
	// GasTarget is the EIP-1559 target. 0 stands for GasLimit.
	GasTarget uint64
	// MinGasPrice is the base fee on EIP-1559 chains.
	MinGasPrice *big.Int
	Prices      []PaidPrice
}

// SetHead is for start-up and for each new best block.
func (g *Gate) SetHead(head Head) error {
	given := C.txgate_head{
		struct_size: C.sizeof_txgate_head,
		number:      C.uint64_t(head.Number),
		gas_limit:   C.uint64_t(head.GasLimit),
		gas_used:    C.uint64_t(head.GasUsed),
		gas_target:  C.uint64_t(head.GasTarget),
		price_count: C.size_t(len(head.Prices)),
	}
	writeAmount(&given.min_gas_price, head.MinGasPrice)
	if len(head.Prices) > 0 {
		prices := make([]C.txgate_paid_price, len(head.Prices))
		for i, paid := range head.Prices {
			writeAmount(&prices[i].gas_price, paid.GasPrice)
			prices[i].gas_used = C.uint64_t(paid.GasUsed)
		}
		var pinner runtime.Pinner
		defer pinner.Unpin()
		pinner.Pin(&prices[0])
		given.prices = &prices[0]
	}
	return g.call(func() C.go_result { return C.go_set_head(g.library, g.handle, &given) })
}

// ReportOverload holds until the next call.
func (g *Gate) ReportOverload(overloaded bool) error {
	var flag C.int32_t
	if overloaded {
		flag = 1
	}
	return g.call(func() C.go_result { return C.go_report_overload(g.library, g.handle, flag, C.TXGATE_NOW) })
}

// LoadSource says whose load a report gives.
type LoadSource int32

const (
	Remote  LoadSource = C.TXGATE_LOAD_REMOTE
	Cluster LoadSource = C.TXGATE_LOAD_CLUSTER
)

// LoadBase is the load factor that stands for a multiplier of 1.
const LoadBase = C.TXGATE_LOAD_BASE

// ReportLoad passes on another node's load factor, which lasts 90 s.
func (g *Gate) ReportLoad(source LoadSource, peer string, factor uint32) error {
	name := C.CString(peer)
	defer C.free(unsafe.Pointer(name))
	return g.call(func() C.go_result {
		return C.go_report_load(g.library, g.handle, C.int32_t(source), name, C.uint32_t(factor), C.TXGATE_NOW)
	})
}

// Load is the present load factors, and the price that follows from them.
type Load struct {
	Local, Remote, Cluster uint32
	RequiredGasPrice       *big.Int
}

// Load returns the present load.
func (g *Gate) Load() (Load, error) {
	load := C.txgate_load{struct_size: C.sizeof_txgate_load}
	err := g.call(func() C.go_result { return C.go_get_load(g.library, g.handle, C.TXGATE_NOW, &load) })
	return Load{
		Local:            uint32(load.local_factor),
		Remote:           uint32(load.remote_factor),
		Cluster:          uint32(load.cluster_factor),
		RequiredGasPrice: readAmount(&load.required_gas_price),
	}, err
}

// Quota is an account's virtual gas.
type Quota struct {
	Tracked bool
	// Balance is refilled to now.
	Balance, Cap float64
	// StoredBalance is as of StoredAt, the account's last decision.
	StoredBalance float64
	StoredAt      time.Time
}

// Quota returns an account's quota, and changes nothing.
func (g *Gate) Quota(address [20]byte) (Quota, error) {
	quota := C.txgate_quota{struct_size: C.sizeof_txgate_quota}
	err := g.call(func() C.go_result {
		return C.go_get_quota(g.library, g.handle, (*C.uint8_t)(&address[0]), C.TXGATE_NOW, &quota)
	})
	return Quota{
		Tracked:       quota.tracked != 0,
		Balance:       float64(quota.balance),
		Cap:           float64(quota.cap),
		StoredBalance: float64(quota.stored_balance),
		StoredAt:      time.UnixMilli(int64(quota.stored_time_ms)),
	}, err
}

// Metrics returns the counters and gauges as Prometheus text.
func (g *Gate) Metrics() (string, error) {
	return g.readText(func(buffer *C.char, capacity C.size_t, length *C.size_t) C.go_result {
		return C.go_metrics(g.library, g.handle, C.TXGATE_NOW, buffer, capacity, length)
	})
}
