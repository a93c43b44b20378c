package gethgate

import (
	"errors"

	"github.com/ethereum/go-ethereum/core/txpool"

	"txgate/geth/gate"
)

// A Refusal wraps one of these, or txpool.ErrTxGasPriceTooLow for the fee floor. They differ from
// geth's own errors on purpose: for ErrUnderpriced or a full pool, geth gives the RPC caller a hash
// and keeps resending. With these the caller sees the error, and a peer's copy may be fetched again.
var (
	ErrQuotaExceeded = errors.New("account exceeds quota")
	ErrBusy          = errors.New("a throttle is full")
)

// Refusal is the error for a transaction that the gate turned away.
type Refusal struct {
	gate.Reason
}

func (r *Refusal) Error() string { return "txgate: " + r.Message }

func (r *Refusal) Unwrap() error {
	switch r.Rule {
	case "fee":
		return txpool.ErrTxGasPriceTooLow
	case "quota":
		return ErrQuotaExceeded
	default:
		return ErrBusy
	}
}

// ErrorCode is JSON-RPC's "limit exceeded".
func (r *Refusal) ErrorCode() int { return -32005 }

// ErrorData fills the JSON-RPC error's data. What does not apply is null.
func (r *Refusal) ErrorData() any {
	data := map[string]any{"rule": r.Rule, "retry_after_ms": nil, "required_gas_price": nil}
	if r.RetryAfter >= 0 {
		data["retry_after_ms"] = r.RetryAfter.Milliseconds()
	}
	if r.RequiredGasPrice != nil {
		data["required_gas_price"] = r.RequiredGasPrice.String()
	}
	return data
}

func (g *Guard) refusal(verdict *gate.Verdict) error {
	reason, err := g.gate.Explain(verdict)
	if err != nil {
		return err
	}
	return &Refusal{reason}
}
