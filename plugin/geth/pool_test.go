package gethgate_test

import (
	"errors"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/ethereum/go-ethereum/core"
	"github.com/ethereum/go-ethereum/core/txpool"
	"github.com/ethereum/go-ethereum/core/txpool/blobpool"
	"github.com/ethereum/go-ethereum/core/txpool/legacypool"
	"github.com/ethereum/go-ethereum/core/txpool/locals"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/ethclient"
	"github.com/ethereum/go-ethereum/rpc"

	gethgate "txgate/geth"
	"txgate/geth/gate"
	"txgate/geth/internal/devnode"
)

// noRefill makes a balance a plain sum: a quota refills by 1 a second, up to 10^9.
const noRefill = "quota.refill_blocks_per_second = 1e-9\nquota.burst_seconds = 1e9\n"

func add(node *devnode.Node, txs ...*types.Transaction) []error {
	return node.Backend.TxPool().Add(txs, false)
}

// established returns a node on which `key` has mined nonce 0, and has a full quota.
func established(t *testing.T, key int, toml string) *devnode.Node {
	state := t.TempDir()
	config := configOf(toml)
	config.Gate.StateDir = state
	node := startNode(t, config)
	expectAccepted(t, add(node, transfer(key, 0)))
	mine(node)
	runTxgate(t, "quota", "reset", "--all", "--state", state)
	return node
}

func spent(node *devnode.Node, key int) float64 {
	quota := must(node.Guard.Gate().Quota(addressOf(key)))
	return quota.Cap - quota.StoredBalance
}

func TestAChainWrapsItsOwnSubpools(t *testing.T) {
	chain := startNode(t, nil).Backend.BlockChain()
	guard := must(gethgate.NewGuard(chain, *configOf("")))
	defer guard.Close()
	legacy := legacypool.New(legacypool.DefaultConfig, chain)
	blobs := blobpool.New(blobpool.Config{}, chain, legacy.HasPendingAuth)
	pool := must(txpool.New(1, chain, []txpool.SubPool{guard.Wrap(legacy), guard.Wrap(blobs)}))
	defer pool.Close()

	errs := pool.Add([]*types.Transaction{
		replacement(0), transfer(unfunded, 0), replacement(1), sign(honest, 0, 1, 2, nil), transfer(honest, 0),
	}, true)
	for i, wanted := range []error{nil, core.ErrInsufficientFunds, gethgate.ErrQuotaExceeded, core.ErrIntrinsicGas, nil} {
		if !errors.Is(errs[i], wanted) {
			t.Errorf("transaction %d: got %v, want %v", i, errs[i], wanted)
		}
	}
	if must(guard.Gate().Quota(addressOf(unfunded))).Tracked {
		t.Error("an unfunded key took a place in the table")
	}
}

func TestABurstIsNoNonceGap(t *testing.T) {
	node := established(t, honest, noRefill)
	var batch []*types.Transaction
	wanted := 0.0
	for nonce := uint64(1); nonce <= 60; nonce++ {
		tx := transfer(honest, nonce)
		wanted += 21_000 * (1 + 4/float64(nonce+1)) * (1 + float64(tx.Size())/25_000) * (1 + 4*21_000/30e6)
		if nonce <= 30 {
			expectAccepted(t, add(node, tx))
		} else {
			batch = append(batch, tx)
		}
	}
	expectAccepted(t, add(node, batch...))
	if got := spent(node, honest); math.Abs(got-wanted) > 1000 {
		t.Errorf("the burst cost %.0f, want %.0f", got, wanted)
	}
}

func TestAReplacementCostsMore(t *testing.T) {
	node := established(t, honest, noRefill)
	expectAccepted(t, add(node, transfer(honest, 1)))
	first := spent(node, honest)
	expectAccepted(t, add(node, sign(honest, 1, 21_000, 4, nil)))
	// Twice for the nonce, 1.5 times for a doubled price, and a slightly older account.
	if ratio := (spent(node, honest) - first) / first; math.Abs(ratio-2*1.5*(7.0/3)/3) > 0.01 {
		t.Errorf("the replacement cost %.3f times the original", ratio)
	}
}

func TestResendingAVictimsTransactionsLeavesItsQuota(t *testing.T) {
	node := established(t, victim, "")
	replaced, pooled := transfer(victim, 1), sign(victim, 1, 21_000, 4, nil)
	expectAccepted(t, add(node, replaced, pooled))
	before := must(node.Guard.Gate().Quota(addressOf(victim)))
	for range 50 {
		errs := add(node, transfer(victim, 0), replaced, pooled)
		for i, wanted := range []error{core.ErrNonceTooLow, txpool.ErrReplaceUnderpriced, txpool.ErrAlreadyKnown} {
			if !errors.Is(errs[i], wanted) {
				t.Fatalf("got %v, want %v", errs[i], wanted)
			}
		}
	}
	after := must(node.Guard.Gate().Quota(addressOf(victim)))
	if after.StoredBalance != before.StoredBalance || !after.StoredAt.Equal(before.StoredAt) {
		t.Errorf("the quota went from %+v to %+v", before, after)
	}
}

func TestTheFeeFloorFollowsTheHead(t *testing.T) {
	node := startNode(t, configOf(""))
	mine(node)
	mine(node)
	if err := node.Guard.Gate().ReportLoad(gate.Remote, "peer", 8*gate.LoadBase); err != nil {
		t.Fatal(err)
	}
	err := add(node, transfer(honest, 0))[0]
	var refusal *gethgate.Refusal
	if !errors.As(err, &refusal) || !errors.Is(err, txpool.ErrTxGasPriceTooLow) || locals.IsTemporaryReject(err) {
		t.Fatalf("got %v", err)
	}
	if wanted := 8 * node.Backend.BlockChain().CurrentBlock().BaseFee.Uint64(); refusal.RequiredGasPrice.Uint64() != wanted {
		t.Errorf("the floor is %v, want %d", refusal.RequiredGasPrice, wanted)
	}
	expectAccepted(t, add(node, sign(honest, 0, 21_000, 8, nil)))
}

func TestTheHostsOverloadRaisesTheLocalFactor(t *testing.T) {
	config := configOf("")
	config.Overloaded = func() bool { return true }
	node := startNode(t, config)
	waitFor(t, "a raise", func() bool { return must(node.Guard.Gate().Load()).Local > gate.LoadBase })
}

func TestAnRPCCallerSeesTheRefusalAndTheQuota(t *testing.T) {
	client := must(ethclient.Dial(startNode(t, configOf("")).HTTPEndpoint()))
	defer client.Close()
	quotaOf := func(key int) (quota map[string]float64) {
		if err := client.Client().Call(&quota, "debug_accountTransactionQuota", addressOf(key)); err != nil {
			t.Fatal(err)
		}
		return quota
	}
	expectAccepted(t, []error{client.SendTransaction(t.Context(), replacement(0))})
	err := client.SendTransaction(t.Context(), replacement(1))

	var coded rpc.Error
	var detailed rpc.DataError
	if !errors.As(err, &coded) || coded.ErrorCode() != -32005 || !errors.As(err, &detailed) ||
		!strings.Contains(err.Error(), "account exceeds quota") {
		t.Fatalf("got %v", err)
	}
	if data := detailed.ErrorData().(map[string]any); data["rule"] != "quota" || data["retry_after_ms"].(float64) <= 0 {
		t.Errorf("got %v", data)
	}
	if quota := quotaOf(spammer); len(quota) != 2 || quota["timestamp"] < 1e12 || quota["availableVirtualGas"] > 1e9 {
		t.Errorf("the spammer has %v", quota)
	}
	if quota := quotaOf(honest); quota != nil {
		t.Errorf("an untracked account has %v", quota)
	}
}

func TestClosingDuringTrafficIsSafe(t *testing.T) {
	node := startNode(t, configOf(""))
	var senders sync.WaitGroup
	for key := range 4 {
		senders.Go(func() {
			for nonce := range uint64(40) {
				if key == 0 && nonce == 20 {
					expectAccepted(t, []error{node.Guard.Close()})
				}
				if err := add(node, transfer(key, nonce))[0]; err != nil && !errors.Is(err, gate.ErrClosed) {
					t.Error(err)
				}
			}
		})
	}
	senders.Wait()
	if err := add(node, transfer(5, 0))[0]; !errors.Is(err, gate.ErrClosed) {
		t.Errorf("got %v", err)
	}
}

func TestFaultsNameTheirCause(t *testing.T) {
	for cause, options := range map[string]gate.Options{
		"no-such.so":   {Library: "/no-such.so"},
		"Did you mean": {ConfigText: "dryrun = true"},
	} {
		if _, err := gate.Open(options); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	node := startNode(t, configOf(""))
	if _, err := gethgate.Attach(node.Node, node.Backend, gethgate.Config{}); err == nil {
		t.Error("a node was gated twice")
	}
}

func TestASenderWithManyPooledStillPaysForReplacements(t *testing.T) {
	node := established(t, honest, noRefill)
	costOf := func(txs ...*types.Transaction) float64 {
		before := spent(node, honest)
		expectAccepted(t, node.Backend.TxPool().Add(txs, true))
		return spent(node, honest) - before
	}
	for nonce := uint64(1); nonce < 40; nonce++ {
		costOf(transfer(honest, nonce))
	}
	plain := costOf(transfer(honest, 40))
	bumped := func(nonce uint64) *types.Transaction { return sign(honest, nonce, 21_000, 4, nil) }

	// A replacement costs twice for its nonce, and 1.5 times for a doubled price.
	if ratio := costOf(transfer(honest, 41), bumped(20)) / plain; math.Abs(ratio-(1+3)) > 0.05 {
		t.Errorf("a new transaction and a replacement cost %.3f times a plain one", ratio)
	}
	costOf(transfer(honest, 50))
	if ratio := costOf(bumped(50)) / plain; math.Abs(ratio-3) > 0.05 {
		t.Errorf("replacing a queued transaction cost %.3f times a plain one", ratio)
	}
}
