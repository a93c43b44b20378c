// Package devnode runs a go-ethereum node on a throw-away chain, with txgate attached.
package devnode

import (
	"crypto/ecdsa"
	"errors"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/eth"
	"github.com/ethereum/go-ethereum/eth/catalyst"
	"github.com/ethereum/go-ethereum/eth/ethconfig"
	"github.com/ethereum/go-ethereum/eth/filters"
	"github.com/ethereum/go-ethereum/node"
	"github.com/ethereum/go-ethereum/p2p"
	"github.com/ethereum/go-ethereum/params"
	"github.com/ethereum/go-ethereum/rpc"

	gethgate "txgate/geth"
)

// FundedKeys is how many keys the chain starts with ether for.
const FundedKeys = 10

// Key returns a key that everybody knows.
func Key(number int) *ecdsa.PrivateKey {
	return crypto.ToECDSAUnsafe(crypto.Keccak256(fmt.Appendf(nil, "txgate dev key %d", number)))
}

// Options for Start. The node listens on loopback only.
type Options struct {
	// Gate is nil for an ungated node.
	Gate *gethgate.Config
	// RPCPort serves HTTP and WebSocket. 0 picks a free one.
	RPCPort int
	// BlockSeconds is 0 for a node that mines only when told to.
	BlockSeconds uint64
}

// Node is a running node. Close stops it.
type Node struct {
	*node.Node
	Backend *eth.Ethereum
	Beacon  *catalyst.SimulatedBeacon
	Guard   *gethgate.Guard
}

// Start starts a node whose chain lives in memory.
func Start(options Options) (*Node, error) {
	modules := []string{"eth", "net", "web3", "txpool", "debug"}
	stack, err := node.New(&node.Config{
		Name:     "txgate-dev",
		HTTPHost: "127.0.0.1", HTTPPort: options.RPCPort, HTTPModules: modules,
		HTTPVirtualHosts: []string{"localhost"}, HTTPTimeouts: rpc.DefaultHTTPTimeouts,
		WSHost: "127.0.0.1", WSPort: options.RPCPort, WSModules: modules,
		P2P: p2p.Config{ListenAddr: "127.0.0.1:0", MaxPeers: 10, NoDiscovery: true},
	})
	if err != nil {
		return nil, err
	}
	started := &Node{Node: stack}
	if err := started.assemble(options); err != nil {
		return nil, errors.Join(err, stack.Close())
	}
	return started, nil
}

func (n *Node) assemble(options Options) (err error) {
	if n.Backend, err = eth.New(n.Node, chainConfig()); err != nil {
		return err
	}
	if options.Gate != nil {
		if n.Guard, err = gethgate.Attach(n.Node, n.Backend, *options.Gate); err != nil {
			return err
		}
	}
	if n.Beacon, err = catalyst.NewSimulatedBeacon(options.BlockSeconds, common.Address{}, n.Backend); err != nil {
		return err
	}
	n.RegisterLifecycle(n.Beacon)
	filterSystem := filters.NewFilterSystem(n.Backend.APIBackend, filters.Config{})
	n.RegisterAPIs([]rpc.API{{Namespace: "eth", Service: filters.NewFilterAPI(filterSystem)}})
	if err := n.Node.Start(); err != nil {
		return err
	}
	// geth ignores its peers' transactions until it has synced.
	n.Backend.SetSynced()
	return nil
}

func chainConfig() *ethconfig.Config {
	config := ethconfig.Defaults
	config.Genesis = core.DeveloperGenesisBlock(30_000_000, nil)
	for number := range FundedKeys {
		config.Genesis.Alloc[crypto.PubkeyToAddress(Key(number).PublicKey)] = types.Account{
			Balance: new(big.Int).Mul(big.NewInt(1_000_000), big.NewInt(params.Ether)),
		}
	}
	config.NetworkId = config.Genesis.Config.ChainID.Uint64()
	config.SyncMode = ethconfig.FullSync
	config.Miner.GasCeil = config.Genesis.GasLimit
	config.BlobPool.Datadir = ""
	config.TxPool.Journal = ""
	config.RPCTxFeeCap = 0
	return &config
}
