package devnode

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/log"
	"github.com/ethereum/go-ethereum/p2p/enode"

	gethgate "txgate/geth"
)

// Main is the devnode command. It runs until it is interrupted, and returns the exit code.
func Main(arguments []string) int {
	if err := run(arguments); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return 0
}

func run(arguments []string) error {
	options := Options{Gate: &gethgate.Config{}}
	var peers []*enode.Node
	flags := flag.NewFlagSet("devnode", flag.ExitOnError)
	flags.StringVar(&options.Gate.Gate.ConfigFile, "config", "", "txgate's config `file`")
	flags.StringVar(&options.Gate.Gate.StateDir, "state", "", "the `directory` that keeps the quotas")
	flags.IntVar(&options.RPCPort, "port", 8545, "the RPC port; 0 picks a free one")
	flags.Uint64Var(&options.BlockSeconds, "block-seconds", 2, "the time between blocks; 0 mines none")
	ungated := flags.Bool("ungated", false, "run without txgate")
	flags.Func("peer", "the `enode` of another dev node to dial", func(url string) error {
		peer, err := enode.ParseV4(url)
		peers = append(peers, peer)
		return err
	})
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q", flags.Arg(0))
	}
	if *ungated {
		options.Gate = nil
	}

	log.SetDefault(log.NewLogger(log.NewTerminalHandlerWithLevel(os.Stderr, log.LevelWarn, false)))
	interrupted, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	started, err := Start(options)
	if err != nil {
		return err
	}
	for _, peer := range peers {
		started.Server().AddPeer(peer)
	}
	fmt.Printf("rpc      %s\nenode    %s\nchain    %v\naccount  %v\nkey      0x%x\n",
		started.HTTPEndpoint(), started.Server().Self().URLv4(), started.Backend.BlockChain().Config().ChainID,
		crypto.PubkeyToAddress(Key(0).PublicKey), crypto.FromECDSA(Key(0)))
	<-interrupted.Done()
	return started.Close()
}
