"""Gates that share one Redis."""
import json
import os
import random
import re
import signal
import time

from harness import ROOT, START_MS, VECTORS, Case, address, block, lines, tx, wait_for
from redis_server import Redis, free_port

TIGHT = "--set=quota.burst_seconds=100"
# What that admits of tx() at one instant.
QUOTA = 635


class FleetCase(Case):
    def setUp(self):
        super().setUp()
        self.redis = Redis(self)

    def shared(self, url=None, timeout_ms=5000):
        return [f"--set=cluster.redis_url={url or self.redis.url}",
                f"--set=cluster.timeout_ms={timeout_ms}", TIGHT]

    def admitted(self, events, *options, **keywords):
        return self.json("replay", self.write("trace", lines([block(), *events])),
                         *(options or self.shared()), **keywords)["admitted"]


class Sharing(FleetCase):
    def assert_parts_match(self, text, *options):
        rows = text.splitlines(keepends=True)
        alone = self.decisions(self.write("whole", text), TIGHT, *options)
        self.redis.ask("FLUSHALL")
        size = len(rows) // 3 + 1
        parts = [decision for start in range(0, len(rows), size) for decision in self.decisions(
            self.write("part", "".join(rows[start:start + size])), *self.shared(), *options)]
        self.assertEqual(len(parts), len(alone))
        for number, (ours, theirs) in enumerate(zip(parts, alone)):
            self.assertEqual(ours, theirs, number)
        return {decision["rule"] for decision in alone}

    def test_vector_files_in_parts_decide_bit_for_bit_as_one_gate_alone(self):
        for path in sorted((VECTORS / "virtual-gas").iterdir()):
            for options in ([], ["--compat"]):
                with self.subTest(path.name, options=options):
                    self.assert_parts_match(path.read_text(), *options,
                                            "--set=quota.burst_seconds=2000")

    def test_parts_decide_as_one_gate_under_every_rule(self):
        dice = random.Random(2)
        trace = [block()]
        for i in range(4000):
            nonce = dice.randrange(3)
            trace.append(tx(dice.randrange(60), i * 4, to=address(dice.randrange(90)),
                            to_is_contract=dice.random() < 0.3, nonce=nonce, account_nonce=nonce,
                            operation=dice.choice(["ContractCall", "ContractCreate"]),
                            gas=dice.randrange(600_000), gas_price=dice.randrange(100, 900)))
        settings = ["quota.burst_seconds=8", "fee.target_transactions_per_second=12",
                    "throttle.gas_per_second=6000000", f"quota.overrides.{address(3)}=7",
                    f"throttle.definitions={ROOT / 'examples' / 'evm-throttles.json'}"]
        rules = self.assert_parts_match(lines(trace), *[f"--set={text}" for text in settings])
        self.assertLessEqual({None, "fee", "quota", "gas_throttle"}, rules)

    def test_three_processes_at_once_admit_what_one_would(self):
        self.assertEqual(self.admitted([tx(1)] * 2000, TIGHT), QUOTA)
        members = [self.start("replay", "-", "--format", "json", *self.shared()) for _ in range(3)]
        for events in [[block()]] + [[tx(1)] * 20] * 100:
            for member in members:
                member.stdin.write(lines(events).encode())
                member.stdin.flush()
        counts = [json.loads(member.communicate()[0])["admitted"] for member in members]
        self.assertEqual(sum(counts), QUOTA)

    def test_a_hash_is_charged_once_but_not_free_for_ever(self):
        gossiped = [tx(1, gas=1_000_000, hash=f"0x{7:064x}")]

        def balance():
            shown = self.json("quota", "show", address(1), "--at", START_MS, *self.shared())
            return shown["balance"]
        self.admitted(gossiped)
        after_one = balance()
        for _ in range(63):
            self.admitted(gossiped)
        self.assertEqual(balance(), after_one)
        self.admitted(gossiped)
        self.assertLess(balance(), after_one)

    def test_spam_does_not_become_redis_load(self):
        self.assertEqual(self.admitted([tx(1)] * 20_000), QUOTA)
        calls = re.search(r"evalsha:calls=(\d+)", self.redis.ask("INFO", "commandstats"))
        self.assertEqual(int(calls[1]), QUOTA + 1)

    def test_prefixes_keep_chains_apart_and_every_key_expires(self):
        for prefix in ("a", "b"):
            self.assertEqual(self.admitted([tx(1, to_is_contract=False)] * 700, *self.shared(),
                                           f"--set=cluster.prefix={prefix}"), QUOTA)
        self.assertRegex(self.redis.ask("INFO", "keyspace"), r"keys=(\d+),expires=\1,")

    def test_a_skewed_clock_gives_no_more_than_its_skew(self):
        counts = [self.admitted([tx(1, offset_ms)] * 800) for offset_ms in [0, 10_000] * 3]
        self.assertEqual(sum(counts), self.admitted([tx(1)] * 800 + [tx(1, 10_000)] * 800, TIGHT))

    def test_quota_commands_read_and_edit_the_shared_state(self):
        self.admitted([tx(1)] * 700 + [tx(2)])
        here = [*self.shared(), "--at", START_MS]
        listed = self.json("quota", "list", *here)
        self.assertEqual([(row["address"], row["cap"]) for row in listed],
                         [(address(1), 9e7), (address(2), 9e7)])
        exported = self.txgate("quota", "export", *self.shared()).stdout
        self.txgate("quota", "set", address(1), "50%", *here)
        self.assertEqual(self.admitted([tx(1)] * 700), QUOTA // 2)
        self.assertEqual(self.json("quota", "reset", "--all", *here)["reset"], 2)
        self.assertEqual(self.json("quota", "list", *here), [])
        self.txgate("quota", "import", "-", *self.shared(), stdin=exported.encode())
        self.assertEqual(self.json("quota", "list", *here), listed)

    def test_passwords_come_from_the_url_or_the_environment_and_are_never_shown(self):
        self.redis.ask("ACL", "SETUSER", "gate", "on", ">p@ss-hunter2", "~txgate:*", "+@all")
        self.redis.ask("CONFIG", "SET", "requirepass", "hunter2")
        trace = self.write("t", lines([tx(1)]))

        def with_login(login):
            return self.shared(self.redis.url.replace("//", f"//{login}@") + "/3")
        self.assertEqual(self.admitted([tx(1)] * 700, *with_login("gate:p%40ss-hunter2")), QUOTA)
        env = {**os.environ, "TXGATE_REDIS_PASSWORD": "hunter2"}
        self.assertEqual(self.admitted([tx(1)], *self.shared(self.redis.url + "/3"), env=env), 0)
        for options, cause in [(with_login(":not-hunter2"), "password"), (self.shared(), "NOAUTH"),
                               (self.shared("http://:hunter2@localhost"), "redis://")]:
            done = self.txgate("replay", trace, *options, exit_code=2)
            self.assertIn(cause, done.stderr)
            self.assertNotIn("hunter2", done.stderr)
        self.assertNotIn("hunter2", self.txgate("config", "show", *with_login(":hunter2")).stdout)

    def test_without_redis_a_replay_is_local_and_a_quota_command_fails(self):
        away = self.shared(f"redis://127.0.0.1:{free_port()}")
        self.assertEqual(self.admitted([tx(1)] * 700, *away), QUOTA)
        self.assertIn("unavailable", self.txgate("quota", "list", *away, exit_code=1).stderr)


class Faults(FleetCase):
    def join(self, url=None, timeout_ms=1000):
        self.member = self.start("replay", "-", "--state", self.state, "--format", "json",
                                 *self.shared(url, timeout_ms))
        self.sent = 0
        self.member.stdin.write(lines([block()]).encode())

    def status(self):
        return self.json("status", "--state", self.state)

    def offer(self, sender, count, offset_ms=0):
        """Returns how many this member has admitted in all."""
        self.member.stdin.write(lines([tx(sender, offset_ms)] * count).encode())
        self.member.stdin.flush()
        self.sent += count

        def decided():
            counters = (self.state / "control.sock").exists() and self.status()["counters"]
            return (counters and counters["admitted"] + counters["refused_by"]["quota"] == self.sent
                    and counters)
        return wait_for(decided, "every decision")["admitted"]

    def wait_until_connected(self):
        wait_for(lambda: self.status()["cluster"]["connected"], "the member to rejoin")

    def test_a_killed_redis_lifts_no_limit_and_learns_what_it_missed(self):
        self.join()
        self.offer(1, 300)
        self.redis.kill()
        self.assertEqual(self.offer(1, 1000), QUOTA)
        self.assertEqual(self.offer(2, 1), QUOTA + 1)
        self.assertIn("is unavailable", self.txgate("status", "--state", self.state).stdout)
        self.assertIn("txgate_cluster_connected 0", self.txgate(
            "status", "--state", self.state, "--format", "prometheus").stdout)

        Redis(self, port=self.redis.port)
        self.wait_until_connected()
        self.assertEqual(self.offer(1, 10), QUOTA + 1)
        self.assertEqual(self.admitted([tx(1)] * 10), 0)
        self.assertRegex(self.member.communicate()[1].decode(), "(?s)local quotas.*in use again")

    def test_an_emptied_redis_lifts_no_limit(self):
        self.join()
        self.offer(1, 300)
        self.redis.ask("FLUSHALL")
        self.redis.ask("SCRIPT", "FLUSH")
        self.assertEqual(self.offer(1, 1000), QUOTA)
        self.assertEqual(self.status()["cluster"]["outages"], 0)

    def test_a_stalled_redis_is_waited_for_once(self):
        self.join()
        self.offer(1, 300)
        self.redis.process.send_signal(signal.SIGSTOP)
        self.assertEqual(self.offer(1, 1000), QUOTA)
        cluster = self.status()["cluster"]
        self.assertEqual((cluster["outages"], cluster["local_decisions"]), (1, 1000))
        self.redis.process.send_signal(signal.SIGCONT)
        self.wait_until_connected()

    def test_a_sentinel_failover_under_load_loses_no_request_and_lifts_no_limit(self):
        self.redis.ask("CONFIG", "SET", "repl-diskless-sync-delay", "0")
        replica = Redis(self, f"replicaof 127.0.0.1 {self.redis.port}")
        wait_for(lambda: "link_status:up" in replica.ask("INFO", "replication"), "the replica")
        sentinel = Redis(self, f"sentinel monitor gates 127.0.0.1 {self.redis.port} 1",
                         "sentinel down-after-milliseconds gates 1000",
                         "sentinel failover-timeout gates 3000", program="redis-sentinel")
        wait_for(lambda: "master-link-status\nok" in sentinel.ask("SENTINEL", "replicas", "gates"),
                 "the Sentinel")
        url = f"redis+sentinel://127.0.0.1:{free_port()},127.0.0.1:{sentinel.port}/gates"
        self.join(url)
        self.offer(1, 100)
        self.redis.kill()

        def is_back():
            self.offer(1, 20)
            time.sleep(0.05)
            return self.status()["cluster"]["connected"]
        wait_for(is_back, "the failover")
        self.assertEqual(self.offer(1, 700), QUOTA)
        self.assertEqual(self.offer(2, 700), 2 * QUOTA)
        self.assertEqual(self.admitted([tx(2)], *self.shared(replica.url)), 0)
