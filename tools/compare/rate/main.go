// Command rate runs x/time/rate, one limiter for each key, on the keys of tools/bench/workload.hpp.
package main

import (
	"encoding/binary"
	"fmt"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

const (
	accounts = 400_000
	steps    = 512_000
)

func scrambled(number uint64) uint64 {
	number = (number ^ number>>30) * 0xbf58476d1ce4e5b9
	number = (number ^ number>>27) * 0x94d049bb133111eb
	return number ^ number>>31
}

func keyOf(account uint64) (key [20]byte) {
	binary.LittleEndian.PutUint64(key[:], scrambled(account+1))
	copy(key[8:], key[:8])
	copy(key[16:], key[:4])
	return key
}

// keyed is the usual way to key it. The time comes from the caller, as it does for txgate.
type keyed struct {
	mu       sync.RWMutex
	limiters map[[20]byte]*rate.Limiter
}

func (k *keyed) decide(first uint64, parties int) {
	for step := first; step < first+steps; step++ {
		dice := scrambled(step)
		both := [2]uint64{dice & 0xffffffff, dice >> 32}
		for _, party := range both[:parties] {
			k.mu.RLock()
			limiter := k.limiters[keyOf(party*accounts>>32)]
			k.mu.RUnlock()
			if !limiter.AllowN(time.UnixMilli(1_700_000_000_000+int64(step/8192)), 1) {
				panic("it refused honest traffic")
			}
		}
	}
}

func main() {
	limiter := keyed{limiters: make(map[[20]byte]*rate.Limiter)}
	for account := range uint64(accounts) {
		limiter.limiters[keyOf(account)] = rate.NewLimiter(1000, 1000)
	}
	for i, keys := range []string{"both parties", "sender only"} {
		for threads := uint64(1); threads <= 2; threads++ {
			best := time.Hour
			for round := range uint64(5) {
				start := time.Now()
				var group sync.WaitGroup
				for number := range threads {
					group.Go(func() { limiter.decide((2*round+number)*steps, 2-i) })
				}
				group.Wait()
				best = min(best, time.Since(start))
			}
			fmt.Printf("x/time/rate, %s, %d thread(s): %d ns\n", keys, threads, best.Nanoseconds()/int64(threads*steps))
		}
	}
}
