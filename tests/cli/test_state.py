"""Stored quotas, on a stopped gate and on a running one."""
import random
import resource
import shutil
import subprocess

from harness import (BUILD, ROOT, START_MS, VECTORS, Case, address, block, files_in, lines, tx,
                     wait_for)


class Stopped(Case):
    def fill(self):
        trace = self.write("trace", lines([block(), tx(1), tx(2, gas=1_000_000)]))
        self.decisions(trace, "--state", self.state)
        return trace

    def assert_halves_match(self, text, *options):
        rows = text.splitlines(keepends=True)
        whole = self.decisions(self.write("whole", text), *options)
        shutil.rmtree(self.state, ignore_errors=True)
        halves = [decision for half in (rows[:len(rows) // 2], rows[len(rows) // 2:])
                  for decision in self.decisions(self.write("half", "".join(half)), *options,
                                                 "--state", self.state)]
        self.assertTrue(halves == whole)
        return {decision["rule"] for decision in whole}

    def test_two_halves_of_a_vector_file_decide_as_the_whole(self):
        for path in sorted((VECTORS / "virtual-gas").iterdir()):
            for options in ([], ["--compat"]):
                with self.subTest(path.name, options=options):
                    self.assert_halves_match(path.read_text(), *options)

    def test_two_halves_decide_as_the_whole_under_every_rule(self):
        dice = random.Random(1)
        trace = [block()] + [tx(dice.randrange(40), i * 3, gas_price=dice.randrange(100, 900),
                                operation=dice.choice(["ContractCall", "ContractCreate"]),
                                gas=dice.randrange(1_000_000)) for i in range(6000)]
        settings = ["quota.burst_seconds=10", "quota.max_accounts=38",
                    "fee.target_transactions_per_second=30", "throttle.gas_per_second=40000000",
                    f"throttle.definitions={ROOT / 'examples' / 'evm-throttles.json'}"]
        rules = self.assert_halves_match(lines(trace), *[f"--set={text}" for text in settings])
        self.assertEqual(rules, {None, "fee", "quota", "throttle", "gas_throttle"})

    def test_show_refills_to_the_time_asked(self):
        self.fill()
        now, later = self.quota(2), self.quota(2, 2000)
        self.assertAlmostEqual(later["balance"] - now["balance"], 1.8e6, places=3)
        self.assertEqual(later["full_in_ms"], now["full_in_ms"] - 2000)
        self.assertEqual(self.quota(2, 60_000)["balance"], now["cap"])
        self.assertFalse(self.quota(3)["tracked"])

    def test_list_set_reset_export_and_import(self):
        self.fill()
        here = ["--state", self.state, "--at", START_MS]

        def most_drained():
            return [row["address"] for row in self.json("quota", "list", "--top", 1, *here)]
        self.assertEqual(most_drained(), [address(2)])
        self.txgate("quota", "set", address(0xAB)[2:].upper(), "25%", *here)
        self.assertEqual(most_drained(), [address(0xAB)])
        exported = self.txgate("quota", "export", "--state", self.state).stdout
        self.txgate("quota", "reset", address(0xAB), *here)
        self.assertEqual(most_drained(), [address(2)])
        self.txgate("quota", "reset", "--all", *here)
        self.assertEqual(most_drained(), [])
        self.txgate("quota", "import", "-", "--state", self.state, stdin=exported.encode())
        self.assertEqual(self.txgate("quota", "export", "--state", self.state).stdout, exported)

    def test_a_bad_import_changes_nothing(self):
        self.fill()
        exported = self.txgate("quota", "export", "--state", self.state).stdout
        self.txgate("quota", "reset", "--all", "--state", self.state)
        for bad in (exported + "{}\n", "".join(exported.splitlines(keepends=True)[:-1])):
            self.txgate("quota", "import", self.write("bad", bad), "--state", self.state,
                        exit_code=1)
            self.assertFalse(self.quota(1)["tracked"])

    def test_looking_changes_no_file(self):
        self.fill()
        before = files_in(self.state)
        self.quota(1)
        self.txgate("status", "--state", self.state)
        self.assertEqual(files_in(self.state), before)

    def test_an_unusable_directory_is_refused_and_left_alone(self):
        def flip_a_byte():
            log, = self.state.glob("*.log")
            content = bytearray(log.read_bytes())
            content[40] ^= 1
            log.write_bytes(content)
        for spoil, cause in [
                (flip_a_byte, "damaged"),
                (lambda: (self.state / "CURRENT").unlink(), "damaged"),
                (lambda: next(self.state.glob("*.log")).unlink(), "damaged"),
                (lambda: (self.state / "TXGATE").unlink(), "not txgate's"),
                (lambda: self.write("state/TXGATE", "txgate state format 9\n"), "newer")]:
            shutil.rmtree(self.state, ignore_errors=True)
            trace = self.fill()
            spoil()
            before = files_in(self.state)
            done = self.txgate("replay", trace, "--state", self.state, exit_code=1)
            self.assertIn(cause, done.stderr)
            self.assertEqual(files_in(self.state), before)

    def test_a_failing_disk_is_reported_and_deciding_goes_on(self):
        self.fill()
        trace = self.write("many", lines(tx(sender) for sender in range(10, 5010)))
        done = self.txgate(
            "replay", trace, "--state", self.state, exit_code=1,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)))
        self.assertRegex(done.stdout, r"admitted +5,000")
        self.assertIn("File too large", done.stderr)
        self.assertTrue(self.quota(2)["tracked"])

    def test_the_example_host_keeps_its_spammer_drained(self):
        command = [BUILD / "bin" / "txgate-example-host", BUILD / "lib" / "libtxgate.so",
                   self.state]
        first, second = (subprocess.check_output(command, text=True) for _ in range(2))
        self.assertGreater(first.count("admitted"), 5)
        self.assertLess(second.count("admitted"), 2)
        self.assertIn("account exceeds quota", second)


class Running(Case):
    def setUp(self):
        super().setUp()
        self.config = self.write("txgate.toml", "quota.burst_seconds = 100")
        self.host = self.start("replay", "-", "--state", self.state, "--config", self.config)
        self.send(block(), tx(1, gas=1_000_000))
        wait_for(lambda: (self.state / "control.sock").exists() and self.quota(1)["tracked"],
                 "the first decision")

    def send(self, *events):
        self.host.stdin.write(lines(events).encode())
        self.host.stdin.flush()

    def status(self):
        return self.json("status", "--state", self.state)

    def test_an_edit_reaches_the_next_decision(self):
        self.txgate("quota", "set", address(1), 0, "--state", self.state, "--at", START_MS)
        self.send(tx(1))
        wait_for(lambda: self.status()["counters"]["refused_by"]["quota"] == 1, "the refusal")
        self.assertTrue(self.status()["live"] and self.status()["store"]["healthy"])

    def test_reload_keeps_quotas_and_refuses_a_bad_config(self):
        balance = self.quota(1)["balance"]
        self.config.write_text("quota.burst_seconds = 200")
        self.txgate("reload", "--state", self.state)
        self.config.write_text("quota.burst_seconds = -1")
        done = self.txgate("reload", "--state", self.state, exit_code=2)
        self.assertIn("txgate.toml:1", done.stderr)
        self.assertEqual((self.quota(1)["balance"], self.quota(1)["cap"]), (balance, 1.8e8))

    def test_bad_throttle_definitions_leave_the_old_ones(self):
        buckets = self.write("b.json", (ROOT / "examples" / "evm-throttles.json").read_text())
        self.config.write_text("throttle.definitions = 'b.json'")
        self.txgate("reload", "--state", self.state)
        buckets.write_text(buckets.read_text().replace('"opsPerSec": 10,', '"opsPerSec": 0,'))
        self.assertIn("Creations", self.txgate("reload", "--state", self.state, exit_code=2).stderr)
        self.assertEqual(len(self.status()["throttles"]["buckets"]), 4)
        self.host.communicate()
        self.assertEqual(len(self.status()["throttles"]["buckets"]), 4)

    def test_a_second_gate_is_locked_out_and_the_socket_is_private(self):
        done = self.txgate("replay", self.write("t", lines([tx(1)])), "--state", self.state,
                           exit_code=1)
        self.assertIn("is locked", done.stderr)
        self.assertEqual((self.state / "control.sock").stat().st_mode & 0o077, 0)

    def test_kill_9_loses_nothing_that_was_flushed(self):
        flushes = self.status()["store"]["flushes"]
        self.send(tx(2, 1))
        wait_for(lambda: self.status()["store"]["flushes"] > flushes, "a flush")
        before = self.quota(1)
        self.host.kill()
        self.host.wait()
        self.assertEqual(self.quota(1), before)
        self.assertFalse(self.status()["live"])
