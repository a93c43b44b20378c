package gethgate

import (
	"sync"
	"time"
)

// busyMeter measures for how much of the time some pool is taking transactions. Those that a pool
// refuses are left out: they cost nothing to send at any price, so a higher floor would not stop them.
type busyMeter struct {
	mu                sync.Mutex
	callers           int
	start, accounted  time.Time
	busy              time.Duration
	offered, accepted int
}

func (m *busyMeter) enter(now time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.accountFor(now)
	m.callers++
}

func (m *busyMeter) leave(now time.Time, offered, accepted int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.accountFor(now)
	m.callers--
	m.offered += offered
	m.accepted += accepted
}

// takeShare returns the busy share, from 0 to 1, of the time since its last call.
func (m *busyMeter) takeShare(now time.Time) float64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.accountFor(now)
	share := 0.0
	if m.accepted > 0 && now.After(m.start) {
		share = m.busy.Seconds() / now.Sub(m.start).Seconds() * float64(m.accepted) / float64(m.offered)
	}
	m.start, m.busy, m.offered, m.accepted = now, 0, 0, 0
	return share
}

func (m *busyMeter) accountFor(now time.Time) {
	if now.After(m.accounted) {
		if m.callers > 0 {
			m.busy += now.Sub(m.accounted)
		}
		m.accounted = now
	}
}
