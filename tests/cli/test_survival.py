"""The state directory under crashes and bad disks. TXGATE_LONG=1 runs 200 crashes."""
import contextlib
import json
import os
import random
import resource
import shutil
import subprocess
import threading
import time

from harness import ROOT, START_MS, TXGATE, Case, address, block, files_in, lines, tx, wait_for

FIXTURE = ROOT / "tests" / "fixtures"
NOBODY = 65534


class Survival(Case):
    def fill(self, senders):
        trace = self.write("trace", lines([block(), *map(tx, senders)]))
        self.json("replay", trace, "--state", self.state)
        return trace

    def store(self):
        return self.json("status", "--state", self.state)["store"]

    def start_host(self, **options):
        host = self.start("replay", "-", "--state", self.state, bufsize=0, **options)
        host.stdin.write(lines([block()]).encode())
        wait_for(lambda: host.poll() is None and (self.state / "control.sock").exists()
                 and self.json("status", "--state", self.state)["live"], "the host")
        return host

    def test_kill_9_during_writes_loses_nothing_up_to_the_last_flush(self):
        dice = random.Random(9)
        traffic = lines(tx(10_000 + sender, gas=1) for sender in range(3000)).encode()

        def keep_sending(host):
            with contextlib.suppress(OSError):
                while True:
                    host.stdin.write(traffic)
        rounds = 200 if os.environ.get("TXGATE_LONG") else 8
        for marker in range(1, rounds + 1):
            host = self.start_host()
            host.stdin.write(lines([tx(marker)]).encode())
            wait_for(lambda: self.quota(marker)["tracked"], "the marker")
            sender = threading.Thread(target=keep_sending, args=[host])
            sender.start()
            # One flush may have been under way, so the second is sure to hold the marker.
            flushes = self.store()["flushes"]
            wait_for(lambda: self.store()["flushes"] >= flushes + 2, "two flushes")
            time.sleep(dice.random() * 0.05)
            host.kill()
            host.wait()
            sender.join()
            exported = self.txgate("quota", "export", "--state", self.state).stdout
            for earlier in range(1, marker + 1):
                self.assertIn(address(earlier), exported)

    def test_a_full_disk_is_reported_and_all_is_written_once_there_is_room(self):
        self.fill([1])
        host = self.start_host()
        resource.prlimit(host.pid, resource.RLIMIT_FSIZE, (1000, resource.RLIM_INFINITY))
        host.stdin.write(lines(map(tx, range(2, 200))).encode())
        wait_for(lambda: self.quota(199)["tracked"] and not self.store()["healthy"], "the fault")
        resource.prlimit(host.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        wait_for(lambda: self.store()["healthy"], "the recovery")
        self.assertEqual(host.communicate() and host.returncode, 0)
        self.assertEqual(len(self.json("quota", "list", "--top", 999, "--state", self.state)), 199)

    def test_a_read_only_directory_can_be_inspected_and_is_refused_for_writing(self):
        trace = self.fill([1])
        program = shutil.copy(TXGATE, self.folder)
        self.folder.chmod(0o755)
        for path in [*self.state.iterdir(), self.state]:
            path.chmod(0o555)
        self.addCleanup(self.state.chmod, 0o700)
        before = files_in(self.state)

        def run(*arguments):
            # Permissions do not bind root.
            return subprocess.run([program, *arguments, "--state", self.state], capture_output=True,
                                  text=True, user=NOBODY if os.geteuid() == 0 else None)
        self.assertIn(address(1), run("quota", "list").stdout)
        refused = run("replay", trace)
        self.assertEqual(refused.returncode, 1)
        self.assertIn("Permission denied", refused.stderr)
        self.assertEqual(files_in(self.state), before)

    def test_a_truncated_log_keeps_all_before_the_cut(self):
        self.fill([1])
        self.fill([2])
        log, = self.state.glob("*.log")
        os.truncate(log, log.stat().st_size - 5)
        self.fill([3])
        self.assertTrue(self.quota(1)["tracked"] and self.quota(3)["tracked"])

    def test_a_damaged_table_file_is_refused_and_left_alone(self):
        self.fill(range(1, 2000))
        trace = self.fill([2000])
        table = max(self.state.glob("*.ldb"), key=lambda path: path.stat().st_size)
        whole = table.read_bytes()
        for damaged in (whole[:500] + bytes([whole[500] ^ 1]) + whole[501:], whole[:-100]):
            table.write_bytes(damaged)
            before = files_in(self.state)
            done = self.txgate("replay", trace, "--state", self.state, exit_code=1)
            self.assertIn("damaged", done.stderr)
            self.assertEqual(files_in(self.state), before)

    def test_a_directory_of_format_1_opens_whole(self):
        shutil.copytree(FIXTURE / "state-format-1", self.state)
        expected = (FIXTURE / "state-format-1.jsonl").read_text()
        self.assertEqual(self.txgate("quota", "export", "--state", self.state).stdout, expected)
        status = self.json("status", "--state", self.state, "--at", START_MS + 3000)
        self.assertEqual((status["load"]["local"], status["load"]["remote"]), (468, 300))
        self.assertEqual(status["throttles"]["buckets"][0], {"name": "Throughput", "used": 0.00125})
        self.assertEqual(self.quota(1)["cap"], 9e7)
        self.json("replay", self.write("t", lines([tx(9, 4000, gas_price=999)])), "--state",
                  self.state)
        exported = self.txgate("quota", "export", "--state", self.state).stdout
        for line in expected.splitlines()[1:]:
            self.assertIn(json.loads(line), list(map(json.loads, exported.splitlines())))
