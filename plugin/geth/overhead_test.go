package gethgate_test

import (
	"slices"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/core/types"

	"txgate/geth/internal/devnode"
)

// BenchmarkAdd gives the same fresh transactions to a gated and an ungated node, in turns, in
// batches of 64. It reports the median of each one's time for Add, which includes sender recovery.
func BenchmarkAdd(b *testing.B) {
	nodes := [2]*devnode.Node{startNode(b, nil), startNode(b, configOf(""))}
	const batchSize, senders = 64, 8
	var times [2][]time.Duration
	for round := 0; b.Loop(); round++ {
		for turn := range nodes {
			side := (round + turn) % len(nodes)
			batch := make([]*types.Transaction, batchSize)
			for i := range batch {
				batch[i] = transfer(i%senders, uint64((round*batchSize+i)/senders))
			}
			start := time.Now()
			errs := nodes[side].Backend.TxPool().Add(batch, true)
			times[side] = append(times[side], time.Since(start))
			expectAccepted(b, errs)
			if round%16 == 15 {
				mine(nodes[side])
			}
		}
	}
	var medianNs [2]float64
	for side := range times {
		slices.Sort(times[side])
		medianNs[side] = float64(times[side][len(times[side])/2]) / batchSize
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(medianNs[0], "ungated-ns/tx")
	b.ReportMetric(medianNs[1], "gated-ns/tx")
	b.ReportMetric(100*(medianNs[1]/medianNs[0]-1), "%-more")
}
