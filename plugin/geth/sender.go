package gethgate

import (
	"cmp"
	"slices"
	"sync"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/txpool"
	"github.com/ethereum/go-ethereum/core/types"

	"txgate/geth/gate"
)

// senderView is what a pool holds of one sender, each list in nonce order. The blob pool lists
// nothing, so a blob replacement is known by its nonce alone.
type senderView struct {
	pending, queued []*types.Transaction
	nextNonce       uint64
	// unlisted says that the lists were left out, since all that they hold is below nextNonce.
	unlisted bool
}

func (v *senderView) holding(nonce uint64) *types.Transaction {
	for _, list := range [...][]*types.Transaction{v.pending, v.queued} {
		at, found := slices.BinarySearchFunc(list, nonce, func(tx *types.Transaction, nonce uint64) int {
			return cmp.Compare(tx.Nonce(), nonce)
		})
		if found {
			return list[at]
		}
	}
	return nil
}

// senderIndex views senders. A pool sorts a sender's transactions anew to list them, so for one with
// many the index remembers the highest nonce, and lists nothing for a transaction beyond it.
type senderIndex struct {
	pool txpool.SubPool

	mu           sync.Mutex
	highestNonce map[common.Address]uint64
}

const (
	minIndexedTxs     = 8
	maxIndexedSenders = 4096
)

func newSenderIndex(pool txpool.SubPool) *senderIndex {
	return &senderIndex{pool: pool, highestNonce: make(map[common.Address]uint64)}
}

// view gives enough to judge the sender's transaction with this nonce.
func (x *senderIndex) view(from common.Address, nonce uint64) senderView {
	x.mu.Lock()
	defer x.mu.Unlock()
	if highest, known := x.highestNonce[from]; known {
		if next := x.pool.Nonce(from); highest < next && next <= nonce {
			return senderView{nextNonce: next, unlisted: true}
		}
	}
	var view senderView
	view.pending, view.queued = x.pool.ContentFrom(from)
	view.nextNonce = x.pool.Nonce(from)
	// The pool promotes in the background, so a burst that it has just taken is still queued.
	for view.holding(view.nextNonce) != nil {
		view.nextNonce++
	}
	if len(view.pending) >= minIndexedTxs && len(view.queued) == 0 && len(x.highestNonce) < maxIndexedSenders {
		x.highestNonce[from] = view.pending[len(view.pending)-1].Nonce()
	}
	return view
}

// noteOffers must follow the pool's Add, so that a view taken meanwhile cannot undo it.
func (x *senderIndex) noteOffers(offers []gate.Tx) {
	x.mu.Lock()
	defer x.mu.Unlock()
	for i := range offers {
		if highest, known := x.highestNonce[offers[i].From]; known && offers[i].Nonce > highest {
			x.highestNonce[offers[i].From] = offers[i].Nonce
		}
	}
}

// forget must follow the pool's Reset, which takes back the transactions of abandoned blocks.
func (x *senderIndex) forget() {
	x.mu.Lock()
	defer x.mu.Unlock()
	clear(x.highestNonce)
}
