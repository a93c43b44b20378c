"""simulate, tune, and replay --compare."""
import random

from harness import DUMPS, EXAMPLE, ROOT, Case, address, block, lines, needs_data, tx

STRICT = ROOT / "examples" / "strict.toml"


def share(side, unit=""):
    return side[unit + "refused"] / side[unit + "sent"]


class Simulate(Case):
    def test_the_strict_config_stops_spam_and_lets_honest_users_in(self):
        results = self.json("simulate", "all", "--config", STRICT, "--minutes", 10)
        self.assertEqual(len(results), 7)
        for name, result in results.items():
            self.assertEqual(result["honest"]["refused_by"]["quota"], 0, name)
            self.assertLessEqual(share(result["honest"]), 0.01, name)
        self.assertGreaterEqual(share(results["replace-large"]["spam"], "bytes_"), 0.99)
        for name in ("fresh-swarm", "aged-swarm"):
            self.assertGreaterEqual(share(results[name]["spam"]), 0.9)
            self.assertGreater(results[name]["honest"]["paid_extra_percent"], 0)

    def test_the_manual_shows_the_current_tables(self):
        manual = (ROOT / "docs" / "tuning.md").read_text()
        for options in ([], ["--config", STRICT]):
            self.assertIn(self.txgate("simulate", "all", *options).stdout, manual)

    def test_a_seed_repeats_and_a_written_trace_replays_alike(self):
        trace = self.folder / "trace"
        for scenario in ("aged-swarm", "victim-replay"):
            command = ["simulate", scenario, "--config", STRICT, "--minutes", 0.3]
            result = self.json(*command, "--write", trace)
            self.assertEqual(self.json(*command), result)
            self.assertNotEqual(self.json(*command, "--seed", 2)["honest"], result["honest"])
            for rule, count in self.json("replay", trace, "--config", STRICT)["refused_by"].items():
                self.assertEqual(count, sum(result[side]["refused_by"][rule]
                                            for side in ("honest", "spam")))

    def test_a_richer_spammer_costs_honest_users_more(self):
        poor, rich = (self.json("simulate", "fresh-swarm", "--config", STRICT, "--minutes", 1,
                                "--budget", budget)["honest"] for budget in (2, 40))
        self.assertGreater(rich["paid_extra_percent"], 5 * poor["paid_extra_percent"])

    def test_honest_traffic_may_come_from_a_dump(self):
        dump = self.write("dump", lines([block()] + [tx(i, 100 * i) for i in range(91)]))
        result = self.json("simulate", "replace-large", "--honest", dump, "--minutes", 1)
        self.assertEqual((result["honest"]["sent"], result["honest"]["bytes_sent"]),
                         (6 * 91, 6 * 91 * 200))

    def test_an_unknown_scenario_lists_the_known_ones(self):
        self.assertIn("table-churn", self.txgate("simulate", "flood", exit_code=2).stderr)


class Tune(Case):
    def tuned(self, *arguments):
        return self.write("tuned.toml", self.txgate("tune", *arguments).stdout)

    def refused(self, config, *dumps):
        return self.json("replay", *dumps, "--config", config)["refused"]

    def test_ample_traffic_gets_tight_limits_and_an_override_for_its_one_heavy_sender(self):
        dice = random.Random(3)
        events = [tx(1 if i % 5 == 0 else dice.randrange(2, 9000), i * 80) for i in range(51_000)]
        dump = self.write("dump", lines([block(), *events]))
        config = self.tuned(dump, "--throttles", self.folder / "buckets.json",
                            "--set", f"exempt_senders={address(7)}")
        shown = self.json("config", "show", config)
        self.assertNotIn("thin", config.read_text())
        self.assertEqual(list(shown["quota"]["overrides"]), [address(1)])
        self.assertEqual(shown["exempt_senders"], [address(7)])
        self.assertLess(shown["quota"]["refill_blocks_per_second"], 0.06)
        self.assertEqual(shown["fee"]["target_transactions_per_second"], 26)
        self.assertEqual(self.refused(config, dump), 0)
        refill = shown["quota"]["refill_blocks_per_second"]
        self.assertGreater(self.json("replay", dump, "--config", config, "--set",
                                     f"quota.refill_blocks_per_second={refill / 3}")["refused"], 0)

    def test_a_surprise_in_the_unfitted_part_is_reported_and_widens_the_margin(self):
        events = [tx(i, 100 * i) for i in range(300)] + [tx(999, 30_000, gas=900_000)] * 9
        dump = self.write("dump", lines([block(), *events]))
        config = self.tuned(dump)
        self.assertRegex(config.read_text(), r"refused [1-9].*\n# So the margin was widened")
        self.assertIn("thin", config.read_text())
        self.assertEqual(self.refused(config, dump), 0)

    def test_too_little_is_an_error_that_says_what_is_needed(self):
        for content in (lines([block()]), lines([tx(1)] * 500)):
            done = self.txgate("tune", self.write("dump", content), exit_code=1)
            self.assertRegex(done.stderr, "at least 100 transactions|nothing to replay")
            self.assertEqual(done.stdout, "")

    @needs_data
    def test_tuned_on_mainnet_it_holds_on_other_blocks_and_stops_large_replacements(self):
        blocks = [path for path in DUMPS.glob("mainnet-block*") if "only" not in path.name]
        for left_out in blocks:
            config = self.tuned(*[path for path in blocks if path != left_out])
            self.assertEqual(self.refused(config, left_out), 0, left_out.name)
        config = self.tuned(*blocks)
        self.assertEqual(self.refused(config, *blocks, DUMPS / "etl-transactions.csv"), 0)
        spam = self.json("simulate", "replace-large", "--config", config)["spam"]
        self.assertGreaterEqual(share(spam, "bytes_"), 0.99)


class Compare(Case):
    def test_it_finds_exactly_the_decisions_that_differ(self):
        ours, theirs = self.decisions(EXAMPLE), self.decisions(EXAMPLE, "--config", STRICT)
        differing = [a for a, b in zip(ours, theirs) if a["admit"] != b["admit"]]
        listed = self.decisions(EXAMPLE, "--compare", STRICT)
        self.assertEqual([d["hash"] for d in listed], [d["hash"] for d in differing])
        compare = self.json("replay", EXAMPLE, "--compare", STRICT)["compare"]
        self.assertEqual(compare["only_other_refuses"], sum(d["admit"] for d in differing))
        self.assertEqual(compare["senders"][0]["address"], differing[0]["from"])
        same = self.txgate("replay", EXAMPLE, "--compare", self.write("empty.toml", "")).stdout
        self.assertIn("the same transactions", same)
