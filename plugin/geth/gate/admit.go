package gate

// #include "library.h"
import "C"

import (
	"math/big"
	"time"
	"unsafe"
)

// Bid is what a transaction offers per gas, in wei. TipCap is nil for a legacy gas price.
type Bid struct {
	FeeCap, TipCap *big.Int
}

// Tx is a transaction whose signature has been checked, and which the pool does not hold yet.
type Tx struct {
	// Hash lets a fleet charge once for what several nodes see. Zero stands for none.
	Hash [32]byte
	From [20]byte
	// To is nil for a contract creation.
	To           *[20]byte
	ToIsContract bool
	Type         uint8
	Nonce        uint64
	// PendingNonce is the nonce that the pool expects next, before the batch.
	PendingNonce uint64
	Gas          uint64
	SizeBytes    uint64
	Bid          Bid
	// Replaced is the bid of the pooled transaction with the same sender and nonce, or nil.
	Replaced *Bid
}

// Verdict is the gate's answer for one transaction.
type Verdict struct {
	raw C.txgate_verdict
}

// Admitted says whether the transaction may go on to the pool.
func (v *Verdict) Admitted() bool { return v.raw.admit != 0 }

// VirtualGas is the cost, or 0 if no quota applies.
func (v *Verdict) VirtualGas() float64 { return float64(v.raw.virtual_gas) }

// Reason explains a refusal.
type Reason struct {
	// Rule is "fee", "quota", "throttle" or "gas_throttle".
	Rule    string
	Message string
	// RetryAfter is negative if waiting cannot help.
	RetryAfter time.Duration
	// RequiredGasPrice is nil with the fee floor off.
	RequiredGasPrice *big.Int
}

// Admit decides a batch in one call. Each entry sees those admitted before it.
func (g *Gate) Admit(txs []Tx) ([]Verdict, error) {
	if len(txs) == 0 {
		return nil, nil
	}
	given := make([]C.txgate_tx, len(txs))
	for i := range txs {
		txs[i].write(&given[i])
	}
	verdicts := make([]Verdict, len(txs))
	verdicts[0].raw.struct_size = C.sizeof_txgate_verdict
	err := g.call(func() C.go_result {
		return C.go_admit_batch(g.library, g.handle, &given[0], C.size_t(len(txs)), C.TXGATE_NOW, &verdicts[0].raw)
	})
	if err != nil {
		return nil, err
	}
	return verdicts, nil
}

// Undo gives back what an admission took. Undo a batch from its last entry to its first.
func (g *Gate) Undo(verdict *Verdict) error {
	return g.call(func() C.go_result { return C.go_undo(g.library, g.handle, &verdict.raw) })
}

// Explain says why a transaction was refused.
func (g *Gate) Explain(verdict *Verdict) (Reason, error) {
	raw := &verdict.raw
	message, err := g.readText(func(buffer *C.char, capacity C.size_t, length *C.size_t) C.go_result {
		return C.go_describe(g.library, raw, buffer, capacity, length)
	})
	const longestMs = int64(1<<63-1) / int64(time.Millisecond)
	reason := Reason{
		Rule:       C.GoString(C.go_rule_name(g.library, raw.rule)),
		Message:    message,
		RetryAfter: time.Duration(min(int64(raw.retry_after_ms), longestMs)) * time.Millisecond,
	}
	if raw.flags&C.TXGATE_VERDICT_HAS_REQUIRED_PRICE != 0 {
		reason.RequiredGasPrice = readAmount(&raw.required_gas_price)
	}
	return reason, err
}

func (tx *Tx) write(out *C.txgate_tx) {
	out.struct_size = C.sizeof_txgate_tx
	out.flags = C.TXGATE_TX_HAS_PENDING_NONCE
	*(*[20]byte)(unsafe.Pointer(&out.from)) = tx.From
	if tx.To != nil {
		*(*[20]byte)(unsafe.Pointer(&out.to)) = *tx.To
	} else {
		out.flags |= C.TXGATE_TX_CREATION
	}
	if tx.Hash != [32]byte{} {
		out.flags |= C.TXGATE_TX_HAS_HASH
		*(*[32]byte)(unsafe.Pointer(&out.hash)) = tx.Hash
	}
	if tx.ToIsContract {
		out.flags |= C.TXGATE_TX_TO_IS_CONTRACT
	}
	out._type = C.uint32_t(tx.Type)
	out.nonce, out.pending_nonce = C.uint64_t(tx.Nonce), C.uint64_t(tx.PendingNonce)
	out.gas, out.size_bytes = C.uint64_t(tx.Gas), C.uint64_t(tx.SizeBytes)
	out.flags |= tx.Bid.write(&out.gas_price, &out.tip_cap, C.TXGATE_TX_HAS_TIP_CAP)
	if tx.Replaced != nil {
		out.flags |= C.TXGATE_TX_REPLACES |
			tx.Replaced.write(&out.replaced_gas_price, &out.replaced_tip_cap, C.TXGATE_TX_HAS_REPLACED_TIP_CAP)
	}
}

// write returns hasTipCap if the bid has one, else 0.
func (bid *Bid) write(feeCap, tipCap *C.txgate_u256, hasTipCap C.uint32_t) C.uint32_t {
	writeAmount(feeCap, bid.FeeCap)
	if bid.TipCap == nil {
		return 0
	}
	writeAmount(tipCap, bid.TipCap)
	return hasTipCap
}

// writeAmount takes nil and negative amounts for 0, and wider ones for the largest.
func writeAmount(out *C.txgate_u256, amount *big.Int) {
	bytes := (*[32]byte)(unsafe.Pointer(&out.bytes))
	switch {
	case amount == nil || amount.Sign() < 0:
		clear(bytes[:])
	case amount.BitLen() > 256:
		for i := range bytes {
			bytes[i] = 0xff
		}
	default:
		amount.FillBytes(bytes[:])
	}
}

func readAmount(amount *C.txgate_u256) *big.Int {
	return new(big.Int).SetBytes((*[32]byte)(unsafe.Pointer(&amount.bytes))[:])
}
