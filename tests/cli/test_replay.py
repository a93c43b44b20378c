"""What replay decides and prints."""
import csv
import gzip
import io
import json
import os
import pty
import signal
import subprocess

from harness import (BUILD, EXAMPLE, ROOT, VECTORS, Case, address, block, lines, tx, wait_for)


class Replay(Case):
    def test_the_example_refuses_only_its_spammer(self):
        summary = self.json("replay", EXAMPLE)
        spammer = summary["heaviest_senders"][0]
        self.assertEqual(summary["senders_refused"], 1)
        self.assertEqual(summary["refused_by"]["quota"], spammer["refused"])
        self.assertGreater(spammer["refused"], 0.9 * spammer["sent"])

    def test_the_readme_shows_what_the_example_prints(self):
        self.assertIn(self.txgate("replay", EXAMPLE, "--top", 3).stdout.split("\nAssumed")[0],
                      (ROOT / "README.md").read_text())

    def test_the_example_is_what_its_generator_prints(self):
        printed = subprocess.check_output([BUILD / "bin" / "txgate-make-example"])
        self.assertTrue(printed == gzip.decompress(EXAMPLE.read_bytes()))

    def test_compat_gives_the_answers_of_the_vectors(self):
        files = sorted((VECTORS / "virtual-gas").iterdir())
        self.assertTrue(files)
        for path in files:
            events = map(json.loads, path.read_text().splitlines())
            expected = [event["expect"] for event in events if event["event"] == "tx"]
            got = [{key: decision[key] if key == "admit" else float(decision[key])
                    for key in expected[0]} for decision in self.decisions(path, "--compat")]
            self.assertTrue(got == expected, path.name)

    def test_load_lines_move_the_required_price(self):
        remote = {"source": "remote", "peer": "a", "factor": 1024}
        local = {"source": "local", "overloaded": True}
        trace = [block(), tx(1), {**block(1), "event": "load", **remote}, tx(1, 2),
                 tx(1, 3, gas_price=str(2**255)), {**block(100_000), "event": "load", **local},
                 tx(1, 102_000)]
        decisions = self.decisions(self.write("trace", lines(trace)))
        self.assertEqual([(d["rule"], d["required_gas_price"]) for d in decisions],
                         [(None, "0"), ("fee", "400"), (None, "400"), ("fee", "125")])

    def test_the_pool_model_finds_gaps_replacements_and_duplicates(self):
        rows = ["timestamp_ms,hash,from,to,nonce,gas,gas_price,data_size"]
        for number, nonce in [(1, 500), (2, 501), (2, 501), (3, 501), (4, 503)]:
            rows.append(f"1700000000000,0x{number:064x},{address(1)},{address(2)},"
                        f"{nonce},21000,9,0")
        dump = self.write("dump", "\n".join(rows) + "\n")
        self.assertEqual([round(d["virtual_gas"] / 21000) for d in self.decisions(dump)],
                         [1, 1, 4, 2])
        self.assertEqual(self.json("replay", dump)["duplicates"], 1)

    def test_a_dry_run_says_what_it_would_refuse(self):
        summary = self.json("replay", EXAMPLE, "--set", "dry_run=true")
        self.assertEqual(summary["refused"], 0)
        self.assertGreater(summary["would_refuse_by"]["quota"], 1000)

    def test_text_from_a_dump_stays_text(self):
        trace = self.write("a\x1b[2J", lines([block(), tx(1, operation='=HYPERLINK("x")'),
                                             tx(1, gas="\x1b[31m")]))
        done = self.txgate("replay", trace, "--format", "csv")
        row, = csv.DictReader(io.StringIO(done.stdout))
        self.assertEqual(row["operation"], "'=HYPERLINK(\"x\")")
        self.assertIn(":3:", done.stderr)
        self.assertNotIn("\x1b", done.stderr)

    def test_a_closed_pipe_ends_quietly(self):
        process = self.start("replay", EXAMPLE, "--format", "jsonl")
        process.stdout.readline()
        process.stdout.close()
        self.assertEqual((process.stderr.read(), process.wait()), (b"", 0))

    def test_ctrl_c_prints_the_summary_and_keeps_the_state(self):
        process = self.start("replay", "-", "--state", self.state, "--format", "json")
        process.stdin.write(lines([block(), tx(1), tx(2)]).encode())
        process.stdin.flush()
        wait_for(lambda: (self.state / "control.sock").exists() and self.quota(2)["tracked"],
                 "both decisions")
        process.send_signal(signal.SIGINT)
        summary = json.loads(process.stdout.read())
        self.assertEqual((process.wait(), summary["admitted"], summary["complete"]),
                         (130, 2, False))
        self.assertTrue(self.quota(2)["tracked"])

    def test_a_terminal_gets_a_progress_bar(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        os.set_blocking(ours, False)
        process = self.start("replay", "-", stderr=theirs, env={**os.environ, "TERM": "xterm"})

        def feed_and_look():
            process.stdin.write(lines([tx(1)] * 2000).encode())
            try:
                return b"records" in os.read(ours, 4096)
            except BlockingIOError:
                return False
        wait_for(feed_and_look, "the progress bar")

    def test_wrong_usage_is_exit_2_with_a_suggestion(self):
        for arguments, hint in [(["replai"], "replay"), (["replay"], "FILE"),
                                (["replay", EXAMPLE, "--rate", "0"], "--rate"),
                                (["replay", EXAMPLE, "--set", "quota.burst=1"], "burst_seconds")]:
            self.assertIn(hint, self.txgate(*arguments, exit_code=2).stderr)


class Explain(Case):
    def test_it_agrees_with_replay(self):
        raw = gzip.decompress(EXAMPLE.read_bytes()).decode().splitlines()[1].split(",")[2]
        decision, = self.decisions(self.write("raw", raw))
        self.assertEqual(self.json("explain", raw)["virtual_gas"], decision["virtual_gas"])

    def test_it_says_how_many_can_be_sent(self):
        flags = ["--gas", 100_000, "--size", 200, "--nonce", 1000, "--gas-limit", 1_000_000]
        tight = ["--set", "quota.burst_seconds=10"]
        burst = self.json("replay", self.write("t", lines([block()] + [tx(1)] * 100)), *tight)
        self.assertIn(f"send {burst['admitted']} of these at once",
                      self.txgate("explain", *flags, *tight).stdout)


class Config(Case):
    def test_the_manual_lists_every_key(self):
        manual = (ROOT / "docs" / "configuration.md").read_text()
        for name, value in self.json("config", "show").items():
            for key in [f"{name}.{key}" for key in value] if isinstance(value, dict) else [name]:
                self.assertIn(f"`{key}`", manual)

    def test_a_config_from_windows_reads_the_same(self):
        shown = self.txgate("config", "show", "--set", "quota.burst_seconds=7").stdout
        saved = self.write("c.toml", shown.replace("\n", "\r\n").encode("utf-16"))
        self.assertEqual(self.txgate("config", "show", "--config", saved).stdout, shown)
        self.assertTrue(self.json("config", "check", saved)["valid"])
