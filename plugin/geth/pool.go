package gethgate

import (
	"fmt"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core"
	"github.com/ethereum/go-ethereum/core/txpool"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto/kzg4844"

	"txgate/geth/gate"
)

// Pool is a txpool.SubPool with the gate in front of it.
type Pool struct {
	txpool.SubPool
	guard   *Guard
	signer  types.Signer
	senders *senderIndex
}

// Wrap gates a subpool. Give the result to txpool.New in its place.
func (g *Guard) Wrap(inner txpool.SubPool) *Pool {
	return &Pool{SubPool: inner, guard: g, signer: types.LatestSigner(g.view.chain.Config()), senders: newSenderIndex(inner)}
}

// Reset implements txpool.SubPool.
func (p *Pool) Reset(oldHead, newHead *types.Header) {
	p.SubPool.Reset(oldHead, newHead)
	p.senders.forget()
	p.guard.view.follow(newHead)
}

// Add implements txpool.SubPool. The gate's own errors are of type *Refusal.
func (p *Pool) Add(txs []*types.Transaction, sync bool) []error {
	return p.addThrough(txs, p.ValidateTxBasics, func(admitted []*types.Transaction) []error { return p.SubPool.Add(admitted, sync) })
}

type validator func(*types.Transaction) error

// addThrough gives `add` the transactions that the gate admits, and undoes those that it refuses.
func (p *Pool) addThrough(txs []*types.Transaction, validate validator, add func([]*types.Transaction) []error) []error {
	errs := make([]error, len(txs))
	offers := make([]gate.Tx, 0, len(txs))
	places := make([]int, 0, len(txs)) // of each offer in txs
	senders := make(map[common.Address]senderView)
	for i, tx := range txs {
		var offer gate.Tx
		if offer, errs[i] = p.offerOf(tx, validate, senders); errs[i] == nil {
			offers, places = append(offers, offer), append(places, i)
		}
	}

	verdicts, err := p.guard.gate.Admit(offers)
	logFault(err)
	admitted := make([]*types.Transaction, 0, len(offers))
	for offer, place := range places {
		switch {
		case err != nil:
			errs[place] = err
		case verdicts[offer].Admitted():
			admitted = append(admitted, txs[place])
		default:
			errs[place] = p.guard.refusal(&verdicts[offer])
		}
	}
	if len(admitted) == 0 {
		return errs
	}

	p.guard.busy.enter(time.Now())
	poolErrs := add(admitted)
	p.senders.noteOffers(offers)
	left, accepted := len(admitted), len(admitted)
	for offer, place := range slices.Backward(places) {
		if errs[place] != nil {
			continue
		}
		left--
		if errs[place] = poolErrs[left]; errs[place] != nil {
			accepted--
			logFault(p.guard.gate.Undo(&verdicts[offer]))
		}
	}
	p.guard.busy.leave(time.Now(), len(admitted), accepted)
	return errs
}

// offerOf gathers the facts, or returns the error that the pool is sure to give. Such a transaction
// is never charged, not even for a moment, for anyone can resend a victim's old transactions.
func (p *Pool) offerOf(tx *types.Transaction, validate validator, senders map[common.Address]senderView) (gate.Tx, error) {
	if p.Has(tx.Hash()) {
		return gate.Tx{}, txpool.ErrAlreadyKnown
	}
	if err := validate(tx); err != nil {
		return gate.Tx{}, err
	}
	from, err := types.Sender(p.signer, tx)
	if err != nil {
		return gate.Tx{}, txpool.ErrInvalidSender
	}
	to := tx.To()
	minedNonce, toIsContract := p.guard.view.lookUp(from, to)
	if tx.Nonce() < minedNonce {
		return gate.Tx{}, fmt.Errorf("%w: next nonce %v, tx nonce %v", core.ErrNonceTooLow, minedNonce, tx.Nonce())
	}
	sender, known := senders[from]
	if !known || (sender.unlisted && tx.Nonce() < sender.nextNonce) {
		sender = p.senders.view(from, tx.Nonce())
		senders[from] = sender
	}
	offer := gate.Tx{
		Hash:         tx.Hash(),
		From:         from,
		To:           (*[20]byte)(to),
		ToIsContract: toIsContract,
		Type:         tx.Type(),
		Nonce:        tx.Nonce(),
		PendingNonce: sender.nextNonce,
		Gas:          tx.Gas(),
		SizeBytes:    relayedBytes(tx),
		Bid:          bidOf(tx),
	}
	if replaced := sender.holding(tx.Nonce()); replaced != nil {
		bid := bidOf(replaced)
		offer.Replaced = &bid
	}
	return offer, nil
}

// bidOf needs no case for a legacy price, which geth gives as both caps.
func bidOf(tx *types.Transaction) gate.Bid {
	return gate.Bid{FeeCap: tx.GasFeeCap(), TipCap: tx.GasTipCap()}
}

// relayedBytes counts a transaction's blobs also where they travel apart from it.
func relayedBytes(tx *types.Transaction) uint64 {
	if sidecar := tx.BlobTxSidecar(); sidecar != nil && len(sidecar.Blobs) > 0 {
		return tx.Size()
	}
	return tx.Size() + uint64(len(tx.BlobHashes())*len(kzg4844.Blob{}))
}
