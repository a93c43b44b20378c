"""Dumps from real chains and tools."""
import gzip
import json

from harness import DUMPS, Case, needs_data

NOTHING_TO_REPLAY = {"dumpster-sourcelog-derived.csv": "sourcelog",
                     "etherscan-address.csv": "Etherscan",
                     "mainnet-block-hashes-only.rpc.json": "only transaction hashes"}
NEVER_MINED = ("geth-journal", "tx-vectors")


@needs_data
class RealDumps(Case):
    def test_each_gives_its_counts_and_no_mined_transaction_is_refused(self):
        for name, counts in json.loads((DUMPS / "counts.json").read_text()).items():
            with self.subTest(name):
                if name in NOTHING_TO_REPLAY:
                    done = self.txgate("replay", DUMPS / name, exit_code=1)
                    self.assertIn(NOTHING_TO_REPLAY[name], done.stderr)
                    continue
                got = self.json("replay", DUMPS / name)
                # No sample has more than one system transaction, so each has a sender of its own.
                self.assertEqual({"transactions": got["records"], "system": got["system"],
                                  "senders": got["senders"] + got["system"]}, counts)
                self.assertEqual(got["invalid"], 96 if name == "tx-vectors.jsonl" else 0)
                if not name.startswith(NEVER_MINED):
                    self.assertEqual(got["refused"], 0)

    def test_block_json_and_raw_hex_agree_on_sizes_and_senders(self):
        def by_hash(*paths):
            return {d["hash"]: (d["from"], d["size"], d["nonce"]) for d in self.decisions(*paths)}
        blocks = by_hash(*[path for path in DUMPS.glob("mainnet-block*")
                           if path.name not in NOTHING_TO_REPLAY])
        for name, count in [("mainnet-raw.txt", 508), ("dumpster-raw-derived.csv.gz", 1474)]:
            raw = by_hash(DUMPS / name)
            self.assertEqual(len(raw), count)
            self.assertEqual(raw, {key: blocks[key] for key in raw})

    def test_both_etl_forms_decide_alike(self):
        self.assertEqual(self.decisions(DUMPS / "etl-transactions.csv"),
                         self.decisions(DUMPS / "etl-transactions.jsonl"))

    def test_a_converted_dump_decides_as_the_original(self):
        for name in ["mainnet-blocks-22431080-22431090.jsonl.gz", "txpool-content-bsc.json",
                     "rsk-testnet-block-798248.json"]:
            trace = self.write("trace", self.txgate("convert", DUMPS / name).stdout)
            self.assertEqual(self.decisions(trace), self.decisions(DUMPS / name))

    def test_a_snapshot_is_replayed_in_nonce_order(self):
        nonces = {}
        for decision in self.decisions(DUMPS / "txpool-content-bsc.json"):
            nonces.setdefault(decision["from"], []).append(decision["nonce"])
        self.assertTrue(all(seen == sorted(seen) for seen in nonces.values()))

    def test_a_directory_skips_what_is_no_dump_and_says_so(self):
        blocks = gzip.decompress((DUMPS / "mainnet-blocks-22431080-22431090.jsonl.gz").read_bytes())
        for number, line in enumerate(blocks.splitlines()):
            self.write(f"blocks/{99 - number}.json", line)
        self.write("blocks/notes.md", "Eleven blocks.")
        self.assertEqual(self.decisions(self.folder / "blocks"),
                         self.decisions(self.write("all", blocks)))
        self.assertIn("notes.md", self.txgate("replay", self.folder / "blocks").stdout)

    def test_a_cut_journal_is_an_error_after_the_summary(self):
        cut = self.write("cut", (DUMPS / "geth-journal.rlp").read_bytes()[:-10])
        self.assertEqual(self.json("replay", cut, exit_code=1)["records"], 130)
