package gethgate

import (
	"cmp"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/txpool"
	"github.com/ethereum/go-ethereum/core/types"
)

// senderView is what a pool holds of one sender, each list in nonce order. The blob pool lists
// nothing, so a blob replacement is known by its nonce alone.
type senderView struct {
	pending, queued []*types.Transaction
	nextNonce       uint64
}

func viewSender(pool txpool.SubPool, from common.Address) senderView {
	var view senderView
	view.pending, view.queued = pool.ContentFrom(from)
	view.nextNonce = pool.Nonce(from)
	// The pool promotes in the background, so a burst that it has just taken is still queued.
	for view.holding(view.nextNonce) != nil {
		view.nextNonce++
	}
	return view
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
