package gethgate

import (
	"math/big"
	"slices"
	"sync"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/state"
	"github.com/ethereum/go-ethereum/core/types"

	"txgate/geth/gate"
)

// maxCatchUpBlocks is the window over which the gate judges whether blocks are full.
const maxCatchUpBlocks = 50

// chainView tells the gate of new heads, and reads accounts at the latest.
type chainView struct {
	chain Chain
	gate  *gate.Gate

	headMu sync.Mutex
	head   *types.Header

	stateMu sync.Mutex
	state   *state.StateDB // nil until the chain has one
}

// follow may be given the same head twice, and may skip heads.
func (v *chainView) follow(head *types.Header) {
	v.headMu.Lock()
	defer v.headMu.Unlock()
	if head == nil || (v.head != nil && v.head.Hash() == head.Hash()) {
		return
	}
	if statedb, err := v.chain.StateAt(head.Root, head.Number, head.Time); err == nil {
		v.stateMu.Lock()
		v.state = statedb
		v.stateMu.Unlock()
	}
	for _, block := range v.blocksUpTo(head) {
		logFault(v.gate.SetHead(v.summary(block)))
	}
	v.head = head
}

// blocksUpTo returns the blocks that the gate has not seen, oldest first.
func (v *chainView) blocksUpTo(head *types.Header) []*types.Block {
	block := v.chain.GetBlock(head.Hash(), head.Number.Uint64())
	if block == nil {
		block = types.NewBlockWithHeader(head)
	}
	var blocks []*types.Block
	for block != nil && len(blocks) < maxCatchUpBlocks {
		blocks = append(blocks, block)
		if block.NumberU64() == 0 || (v.head != nil && block.NumberU64() <= v.head.Number.Uint64()+1) {
			break
		}
		block = v.chain.GetBlock(block.ParentHash(), block.NumberU64()-1)
	}
	slices.Reverse(blocks)
	return blocks
}

func (v *chainView) summary(block *types.Block) gate.Head {
	head := gate.Head{
		Number:      block.NumberU64(),
		GasLimit:    block.GasLimit(),
		GasUsed:     block.GasUsed(),
		MinGasPrice: block.BaseFee(),
	}
	if head.MinGasPrice != nil {
		head.GasTarget = head.GasLimit / v.chain.Config().ElasticityMultiplier()
	}
	for _, tx := range block.Transactions() {
		price := tx.GasFeeCap()
		if head.MinGasPrice != nil {
			price = slices.MinFunc([]*big.Int{price, new(big.Int).Add(head.MinGasPrice, tx.GasTipCap())}, (*big.Int).Cmp)
		}
		// Receipts are dear to read, so the gas limit stands in for the gas used.
		head.Prices = append(head.Prices, gate.PaidPrice{GasPrice: price, GasUsed: tx.Gas()})
	}
	return head
}

// lookUp returns the sender's nonce on the chain, and whether the receiver has code.
func (v *chainView) lookUp(from common.Address, to *common.Address) (nonce uint64, toIsContract bool) {
	v.stateMu.Lock()
	defer v.stateMu.Unlock()
	if v.state == nil {
		return 0, false
	}
	return v.state.GetNonce(from), to != nil && v.state.GetCodeSize(*to) > 0
}
