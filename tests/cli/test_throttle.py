"""Throttles from the command line."""
import json

from harness import DATA, ROOT, START_MS, Case, block, lines, needs_data, tx

EVM_THROTTLES = ROOT / "examples" / "evm-throttles.json"


def bucket(name, **rates):
    return {"name": name, "burstPeriod": 1, "throttleGroups": [
        {"opsPerSec": rate, "operations": [operation]} for operation, rate in rates.items()]}


class Throttle(Case):
    def definitions(self, *buckets):
        return self.write("buckets.json", json.dumps({"buckets": buckets}))

    def test_ten_calls_leave_room_for_2307_transfers(self):
        path = self.definitions(bucket("All", Transfer=10000, ContractCall=13, TokenMint=3000),
                                bucket("Reserved", ContractCall=10))
        trace = [block()] + [tx(i) for i in range(11)]
        trace += [tx(i, to_is_contract=False) for i in range(100, 2500)]
        summary = self.json("replay", self.write("trace", lines(trace)), "--state", self.state,
                            "--set", f"throttle.definitions={path}")
        self.assertEqual(summary["admitted"], 10 + 2307)
        self.assertEqual(summary["refused_by_bucket"], {"Reserved": 1, "All": 2400 - 2307})
        self.assertIn("50.0% full  Reserved",
                      self.txgate("status", "--state", self.state, "--at", START_MS + 500).stdout)

    def test_check_shows_which_bucket_binds(self):
        report = self.json("throttle", "check", EVM_THROTTLES, "--set", "throttle.capacity_split=2")
        call, = [row for row in report["operations"] if row["operation"] == "ContractCall"]
        self.assertEqual((call["per_second"], call["burst"], call["rate_bucket"]),
                         (200, 1000, "RoomForTransfers"))
        self.assertEqual(report["warnings"], [])

    def test_check_warns_of_a_misspelt_name(self):
        path = self.definitions(bucket("All", Transfer=5, ContractCal=1, Bridge=1))
        output = self.txgate("throttle", "check", path).stdout
        self.assertIn("'ContractCal' looks misspelt. Did you mean 'ContractCall'?", output)
        self.assertNotIn("'Bridge'", output)

    def test_one_bad_bucket_refuses_the_whole_file(self):
        path = self.definitions(bucket("Good", Transfer=5), bucket("Bad", ContractCall=-1))
        done = self.txgate("throttle", "check", path, exit_code=2)
        self.assertIn("bucket 'Bad': opsPerSec is negative", done.stderr)

    @needs_data
    def test_hederas_own_files_load(self):
        files = list((DATA / "hedera").glob("*.json"))
        self.assertEqual(len(files), 4)
        for path in files:
            self.assertEqual(self.json("throttle", "check", path)["warnings"], [])
