package gethgate

import (
	"strings"
	"testing"
	"time"
)

func TestAChangedPrivateFieldIsAClearError(t *testing.T) {
	type inner struct{ count int }
	owner := &struct{ present, absent *inner }{present: &inner{7}}
	if count, err := privateField[int](owner, "present", "count"); err != nil || *count != 7 {
		t.Fatal(count, err)
	}
	for _, path := range [][]string{{"present"}, {"renamed", "count"}, {"absent", "count"}, {"present", "count", "deeper"}} {
		if _, err := privateField[int](owner, path...); err == nil || !strings.Contains(err.Error(), "not supported") {
			t.Errorf("%v: got %v", path, err)
		}
	}
}

func TestBusyTimeCountsOnceAndOnlyForAcceptedTransactions(t *testing.T) {
	at := func(ms int64) time.Time { return time.UnixMilli(1_000_000 + ms) }
	var meter busyMeter
	meter.takeShare(at(0))
	meter.enter(at(0))
	meter.enter(at(100))
	meter.leave(at(400), 1, 1)
	meter.leave(at(500), 3, 1)
	if share := meter.takeShare(at(1000)); share != 0.25 {
		t.Errorf("got %v", share)
	}
	meter.enter(at(1000))
	meter.leave(at(2000), 100, 0)
	if share := meter.takeShare(at(2000)); share != 0 {
		t.Errorf("refused offers counted as %v", share)
	}
}
