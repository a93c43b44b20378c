package gethgate_test

import (
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto/kzg4844"
	"github.com/ethereum/go-ethereum/params"
	"github.com/holiman/uint256"

	gethgate "txgate/geth"
	"txgate/geth/internal/devnode"
)

var sidecar = sync.OnceValue(func() *types.BlobTxSidecar {
	blobs := make([]kzg4844.Blob, 1)
	commitments := []kzg4844.Commitment{must(kzg4844.BlobToCommitment(&blobs[0]))}
	return types.NewBlobTxSidecar(types.BlobSidecarVersion1, blobs, commitments, must(kzg4844.ComputeCellProofs(&blobs[0])))
})

func blobTx(nonce uint64) *types.Transaction {
	price := uint256.NewInt(2 * params.GWei)
	return types.MustSignNewTx(devnode.Key(spammer), signer, &types.BlobTx{
		ChainID: uint256.MustFromBig(chainID), Nonce: nonce, Gas: 16_000_000, GasFeeCap: price, GasTipCap: price,
		BlobFeeCap: price, To: receiver, BlobHashes: sidecar().BlobHashes(), Sidecar: sidecar(),
	})
}

func TestBlobsAreGatedByRPCAndFromPeers(t *testing.T) {
	gated, ungated := startNode(t, configOf(noRefill)), startNode(t, nil)
	gated.Server().AddPeer(ungated.Server().Self())
	waitFor(t, "the peering", func() bool { return ungated.Server().PeerCount() == 1 })

	expectAccepted(t, add(ungated, blobTx(0)))
	waitFor(t, "the first blob", func() bool { return gated.Backend.TxPool().Has(blobTx(0).Hash()) })
	if err := add(gated, blobTx(1))[0]; !errors.Is(err, gethgate.ErrQuotaExceeded) {
		t.Fatalf("got %v", err)
	}
	expectAccepted(t, add(ungated, blobTx(1)))
	waitFor(t, "the peer's blob to be refused", func() bool {
		return strings.Contains(must(gated.Guard.Gate().Metrics()), `txgate_refused_total{rule="quota"} 2`)
	})
	if gated.Backend.TxPool().Has(blobTx(1).Hash()) {
		t.Error("the blob got past the gate")
	}
}
