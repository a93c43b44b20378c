package gethgate

import (
	"errors"
	"fmt"
	"reflect"
	"unsafe"

	"github.com/ethereum/go-ethereum/core/txpool"
	"github.com/ethereum/go-ethereum/core/txpool/blobpool"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/eth"
	"github.com/ethereum/go-ethereum/node"
)

// Attach gates every pool of a node, for RPC and peer-to-peer traffic alike. Call it after eth.New
// and before stack.Start. The node closes the guard when it stops.
//
// geth has no hook for this, so Attach writes to two private fields. It checks both first, and on
// any error it has changed nothing.
func Attach(stack *node.Node, backend *eth.Ethereum, config Config) (*Guard, error) {
	subpools, err := privateField[[]txpool.SubPool](backend.TxPool(), "subpools")
	if err != nil {
		return nil, err
	}
	// Blobs from eth/72 peers arrive as cells, and bypass TxPool.Add.
	cellPath, err := privateField[blobpool.BlobBufferFunctions](backend, "handler", "txFetcher", "buffer", "cb")
	if err != nil {
		return nil, err
	}
	for _, subpool := range *subpools {
		if _, gated := subpool.(*Pool); gated {
			return nil, errors.New("txgate: this node is gated already")
		}
	}
	guard, err := NewGuard(backend.BlockChain(), config)
	if err != nil {
		return nil, err
	}

	for i, subpool := range *subpools {
		(*subpools)[i] = guard.Wrap(subpool)
	}
	cellPath.AddToPool = guard.WrapAddPooledTx(backend.BlobTxPool())
	stack.RegisterAPIs(guard.APIs())
	stack.RegisterLifecycle(lifecycle{guard})
	return guard, nil
}

// WrapAddPooledTx gates pool.AddPooledTx, by which blobs from eth/72 peers enter.
func (g *Guard) WrapAddPooledTx(pool *blobpool.BlobPool) func(*blobpool.BlobTxForPool) error {
	gated := g.Wrap(pool)
	// geth has validated it, and has since taken off the sidecar that a second check would miss.
	validated := func(*types.Transaction) error { return nil }
	return func(pooled *blobpool.BlobTxForPool) error {
		return gated.addThrough([]*types.Transaction{pooled.Tx}, validated, func([]*types.Transaction) []error {
			return []error{pool.AddPooledTx(pooled)}
		})[0]
	}
}

type lifecycle struct {
	guard *Guard
}

func (lifecycle) Start() error  { return nil }
func (l lifecycle) Stop() error { return l.guard.Close() }

// privateField follows a path of fields, each but the last a pointer to a struct.
func privateField[T any](owner any, path ...string) (*T, error) {
	value := reflect.ValueOf(owner)
	for _, name := range path {
		if value.Kind() != reflect.Pointer || value.IsNil() || value.Elem().Kind() != reflect.Struct {
			value = reflect.Value{}
			break
		}
		value = value.Elem().FieldByName(name)
	}
	if wanted := reflect.TypeFor[T](); !value.IsValid() || value.Type() != wanted {
		return nil, fmt.Errorf("txgate: this go-ethereum is not supported: %T has no field %v of type %v. "+
			"Use the version in txgate's go.mod, or wrap the subpools with Guard.Wrap", owner, path, wanted)
	}
	return (*T)(unsafe.Pointer(value.UnsafeAddr())), nil
}
