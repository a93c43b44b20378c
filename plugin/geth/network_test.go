package gethgate_test

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/ethclient"
	"github.com/ethereum/go-ethereum/p2p/enode"
)

func runTxgate(t *testing.T, arguments ...string) []byte {
	t.Helper()
	command := exec.Command(filepath.Join(buildDir, "bin", "txgate"), arguments...)
	command.Stderr = os.Stderr
	return must(command.Output())
}

func askTxgate[Answer any](t *testing.T, state string, arguments ...string) (answer Answer) {
	t.Helper()
	if err := json.Unmarshal(runTxgate(t, append(arguments, "--state", state, "--format", "json")...), &answer); err != nil {
		t.Fatal(err)
	}
	return answer
}

type status struct {
	Live     bool
	Store    struct{ Flushes int }
	Counters struct {
		RefusedBy map[string]int `json:"refused_by"`
	}
}

type quota struct {
	Tracked       bool
	Balance, Cap  float64
	StoredBalance float64 `json:"stored_balance"`
	StampMs       int64   `json:"stamp_ms"`
}

// process is a gated dev node in a process of its own.
type process struct {
	*exec.Cmd
	client *ethclient.Client
	enode  *enode.Node
}

func startProcess(t *testing.T, state string) *process {
	command := exec.Command(os.Args[0], "devnode", "-port", "0", "-state", state, "-block-seconds", "0")
	command.Stderr = os.Stderr
	lines := bufio.NewScanner(must(command.StdoutPipe()))
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	started := &process{Cmd: command}
	t.Cleanup(started.kill)
	printed := map[string]string{}
	for printed["key"] == "" && lines.Scan() {
		fields := strings.Fields(lines.Text())
		printed[fields[0]] = fields[1]
	}
	started.client, started.enode = must(ethclient.Dial(printed["rpc"])), must(enode.ParseV4(printed["enode"]))
	return started
}

func (p *process) kill() {
	if p.ProcessState == nil {
		_ = p.Process.Kill()
		_ = p.Wait()
	}
}

func (p *process) holds(t *testing.T, tx *types.Transaction) bool {
	_, _, err := p.client.TransactionByHash(t.Context(), tx.Hash())
	return err == nil
}

func TestSpamStopsAtTheGatedPeerAndStaysStoppedAfterAKill(t *testing.T) {
	state := t.TempDir()
	gated, ungated := startProcess(t, state), startNode(t, nil)
	ungated.Server().AddPeer(gated.enode)
	spammerQuota := func() quota { return askTxgate[quota](t, state, "quota", "show", addressOf(spammer).Hex()) }

	expectAccepted(t, add(ungated, replacement(0)))
	waitFor(t, "the spammer's first transaction", func() bool { return gated.holds(t, replacement(0)) })
	const rounds = 15
	for round := 1; round <= rounds; round++ {
		expectAccepted(t, add(ungated, replacement(round)))
		waitFor(t, "a refusal", func() bool {
			return askTxgate[status](t, state, "status").Counters.RefusedBy["quota"] >= round
		})
	}
	if !gated.holds(t, replacement(0)) || gated.holds(t, replacement(rounds)) {
		t.Error("a replacement got past the gate")
	}

	for nonce := range uint64(100) {
		expectAccepted(t, add(ungated, transfer(honest, nonce)))
	}
	waitFor(t, "the honest burst", func() bool { return must(gated.client.PendingNonceAt(t.Context(), addressOf(honest))) == 100 })

	before := spammerQuota()
	if !before.Tracked || before.Balance > before.Cap/20 {
		t.Fatalf("the spammer is not drained: %+v", before)
	}
	flushes := askTxgate[status](t, state, "status").Store.Flushes
	waitFor(t, "two flushes", func() bool { return askTxgate[status](t, state, "status").Store.Flushes > flushes+1 })
	gated.kill()
	gated = startProcess(t, state)
	if after := spammerQuota(); after.StoredBalance != before.StoredBalance || !askTxgate[status](t, state, "status").Live {
		t.Errorf("the restart changed %+v to %+v", before, after)
	}
	big := sign(spammer, 1, 16_000_000, 2, make([]byte, 120_000))
	if err := gated.client.SendTransaction(t.Context(), big); err == nil || !strings.Contains(err.Error(), "exceeds quota") {
		t.Errorf("after the restart: got %v", err)
	}
}

func TestAPeerResendingMinedTransactionsDrainsNobody(t *testing.T) {
	gated, ungated := startNode(t, configOf("")), startNode(t, nil)
	var mined []*types.Transaction
	for nonce := range uint64(20) {
		mined = append(mined, transfer(victim, nonce))
	}
	expectAccepted(t, add(gated, mined...))
	mine(gated)
	before := must(gated.Guard.Gate().Quota(addressOf(victim)))

	// The peer has not seen the block, so it relays them all, and then one that is new.
	ungated.Server().AddPeer(gated.Server().Self())
	waitFor(t, "the peering", func() bool { return ungated.Server().PeerCount() == 1 })
	expectAccepted(t, ungated.Backend.TxPool().Add(mined, true))
	expectAccepted(t, add(ungated, transfer(honest, 0)))
	waitFor(t, "the relay", func() bool { return gated.Backend.TxPool().Has(transfer(honest, 0).Hash()) })
	if after := must(gated.Guard.Gate().Quota(addressOf(victim))); !after.Tracked || after.StoredBalance != before.StoredBalance {
		t.Errorf("the quota went from %+v to %+v", before, after)
	}
}
