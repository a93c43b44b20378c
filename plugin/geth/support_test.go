package gethgate_test

import (
	"cmp"
	"math/big"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/params"

	gethgate "txgate/geth"
	"txgate/geth/gate"
	"txgate/geth/internal/devnode"
)

// Which of the funded keys plays whom.
const (
	honest = iota
	spammer
	victim
	unfunded = devnode.FundedKeys
)

var (
	buildDir = cmp.Or(os.Getenv("TXGATE_BUILD"), "../../build")
	chainID  = params.AllDevChainProtocolChanges.ChainID
	signer   = types.LatestSignerForChainID(chainID)
	receiver = common.Address{0xbe, 0xef}
)

// TestMain lets this binary be the devnode command too, for tests that need a process to kill.
func TestMain(m *testing.M) {
	os.Setenv("TXGATE_LIBRARY", filepath.Join(buildDir, "lib", "libtxgate.so"))
	if len(os.Args) > 1 && os.Args[1] == "devnode" {
		os.Exit(devnode.Main(os.Args[2:]))
	}
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func addressOf(key int) common.Address {
	return crypto.PubkeyToAddress(devnode.Key(key).PublicKey)
}

func sign(key int, nonce, gas uint64, priceGwei int64, data []byte) *types.Transaction {
	price := big.NewInt(priceGwei * params.GWei)
	return types.MustSignNewTx(devnode.Key(key), signer, &types.DynamicFeeTx{
		ChainID: chainID, Nonce: nonce, Gas: gas, GasFeeCap: price, GasTipCap: price, To: &receiver, Data: data,
	})
}

func transfer(key int, nonce uint64) *types.Transaction {
	return sign(key, nonce, params.TxGas, 2, nil)
}

// replacement outbids the one before it, and asks for half a block.
func replacement(round int) *types.Transaction {
	return sign(spammer, 0, 16_000_000, 2<<round, make([]byte, 2000))
}

func configOf(toml string) *gethgate.Config {
	return &gethgate.Config{Gate: gate.Options{ConfigText: toml}, MaxBusyShare: 2}
}

func startNode(t testing.TB, config *gethgate.Config) *devnode.Node {
	node := must(devnode.Start(devnode.Options{Gate: config}))
	t.Cleanup(func() {
		if err := node.Close(); err != nil {
			t.Error(err)
		}
	})
	return node
}

func mine(node *devnode.Node) {
	node.Beacon.Commit()
	if err := node.Backend.TxPool().Sync(); err != nil {
		panic(err)
	}
}

func waitFor(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func expectAccepted(t testing.TB, errs []error) {
	t.Helper()
	for i, err := range errs {
		if err != nil {
			t.Fatalf("transaction %d: %v", i, err)
		}
	}
}
