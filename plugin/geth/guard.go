// Package gethgate puts txgate in front of go-ethereum's transaction pools.
//
// Attach gates a whole eth.Ethereum. A chain that builds its own list of subpools calls NewGuard,
// and Guard.Wrap for each.
package gethgate

import (
	"cmp"
	"log/slog"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/core/txpool/legacypool"
	"github.com/ethereum/go-ethereum/log"

	"txgate/geth/gate"
)

// Chain is the part of core.BlockChain that a Guard reads.
type Chain = legacypool.BlockChain

// Config may be left empty, for txgate's defaults in memory.
type Config struct {
	// Gate.Log defaults to geth's logger.
	Gate gate.Options
	// MaxBusyShare is how much of a second the pools may spend on taking transactions before the
	// node counts as overloaded. It defaults to 0.8. Above 1, that never happens.
	MaxBusyShare float64
	// Overloaded, if set, is asked once a second as well. Report only what a higher price relieves.
	Overloaded func() bool
}

// Guard is one gate, with what it must know of the chain and of the pools' load.
type Guard struct {
	gate     *gate.Gate
	view     *chainView
	busy     busyMeter
	stop     func()
	reporter sync.WaitGroup
}

// NewGuard opens a gate. Close it after the pools.
func NewGuard(chain Chain, config Config) (*Guard, error) {
	if config.Gate.Log == nil {
		config.Gate.Log = func(level slog.Level, message string) { log.Root().Log(level, "txgate: "+message) }
	}
	opened, err := gate.Open(config.Gate)
	if err != nil {
		return nil, err
	}
	stopped := make(chan struct{})
	guard := &Guard{
		gate: opened,
		view: &chainView{chain: chain, gate: opened},
		stop: sync.OnceFunc(func() { close(stopped) }),
	}
	guard.view.follow(chain.CurrentBlock())
	guard.reporter.Go(func() { guard.reportLoad(config, stopped) })
	return guard, nil
}

// Gate is for reading quotas and metrics, and for passing on other nodes' load.
func (g *Guard) Gate() *gate.Gate { return g.gate }

// Close writes the state. From then on the wrapped pools return gate.ErrClosed.
func (g *Guard) Close() error {
	g.stop()
	g.reporter.Wait()
	return g.gate.Close()
}

func (g *Guard) reportLoad(config Config, stopped <-chan struct{}) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-stopped:
			return
		case <-ticker.C:
			overloaded := g.busy.takeShare(time.Now()) > cmp.Or(config.MaxBusyShare, 0.8)
			logFault(g.gate.ReportOverload(overloaded || (config.Overloaded != nil && config.Overloaded())))
		}
	}
}

func logFault(err error) {
	if err != nil && err != gate.ErrClosed {
		log.Error("txgate failed", "err", err)
	}
}
