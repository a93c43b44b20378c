"""One table, as people save it, pack it and spoil it."""
import datetime
import gzip
import io
import json
import subprocess
import zipfile

from harness import START_MS, Case, address, lines, tx

HEADER = ["timestamp_ms", "hash", "from", "to", "value", "nonce", "gas", "gas_price", "data_size"]
ROWS = [[str(START_MS + 1000 * i), f"0x{0xabc + i:064x}", address(0xface + i % 2), address(0xb0b),
         str(32 * 10**18), str(40 + i // 2), "21000", str(2**70 + i), "0"] for i in range(6)]


def table(header=HEADER, rows=ROWS, separator=",", ending="\n", cell=str):
    return "".join(separator.join(map(cell, row)) + ending for row in [header, *rows])


def with_times(spelling):
    def spell(time_ms):
        moment = datetime.datetime.fromtimestamp(int(time_ms) // 1000, datetime.timezone.utc)
        return moment.strftime(spelling)
    return table(["timestamp", *HEADER[1:]], [[spell(row[0]), *row[1:]] for row in ROWS])


def with_cell(column, value):
    rows = [list(row) for row in ROWS]
    rows[2][HEADER.index(column)] = value
    return table(rows=rows)


def zipped(**files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in files.items():
            writer.writestr(name, content)
    return archive.getvalue()


def zstd(content):
    return subprocess.run(["zstd"], input=content, capture_output=True, check=True).stdout


class SavedForms(Case):
    def test_every_form_decides_as_the_clean_one(self):
        clean = self.decisions(self.write("clean", table()))
        self.assertEqual([d["gas_price"] for d in clean], [row[7] for row in ROWS])
        forms = {
            "byte-order mark": table().encode("utf-8-sig"),
            "PowerShell": table(ending="\r\n").encode("utf-16"),
            "UTF-16 big-endian": ("\ufeff" + table()).encode("utf-16-be"),
            "blank rows": table(ending="\n\n,,,,,,,,\n"),
            "a title": "Mempool, 14 November\n# exported by hand\n\n" + table(),
            "semicolons": table(separator=";"),
            "tabs": table(separator="\t"),
            "quotes": table(cell=lambda text: f'"{text}"'),
            "spaces and capitals": table(cell=lambda text: f" {text.upper()} "),
            "no 0x": table(cell=lambda text: text.removeprefix("0x")),
            "5.0 for 5": table(cell=lambda text: text + ".0" * text.isdigit()),
            "other column order": table(HEADER[::-1], [row[::-1] for row in ROWS]),
            "rows out of order": table(rows=ROWS[::-1]),
            "seconds": table(["timestamp", *HEADER[1:]], [[r[0][:-3], *r[1:]] for r in ROWS]),
            "ISO 8601": with_times("%Y-%m-%dT%H:%M:%SZ"),
            "BigQuery": with_times("%Y-%m-%d %H:%M:%S UTC"),
            "JSON Lines": lines(dict(zip(HEADER, row)) for row in ROWS),
            "gzip": gzip.compress(table().encode()),
            "zstd": zstd(table().encode()),
            "zip": zipped(a=table(rows=ROWS[:3]), b=table(rows=ROWS[3:])),
        }
        for name, content in forms.items():
            with self.subTest(name):
                path = self.write("dump", content)
                self.assertEqual(self.decisions(path), clean)
                self.assertEqual(self.decisions("-", stdin=path.read_bytes()), clean)

    def test_several_files_are_merged_in_time_order(self):
        self.assertEqual(self.decisions(self.write("odd", table(rows=ROWS[1::2])),
                                        self.write("even", table(rows=ROWS[::2]))),
                         self.decisions(self.write("all", table())))

    def test_rows_beyond_the_sort_window_are_reported(self):
        summary = self.json("replay", self.write("d", table(rows=ROWS[::-1])), "--sort-window", 1)
        self.assertIn("out of time order", summary["assumptions"][-1])

    def test_blocknative_events_count_each_transaction_once(self):
        header = ["detecttime", "hash", "status", "nonce", "gas", "gasprice", "toaddress",
                  "fromaddress", "input"]
        rows = [[f"2020-03-12 00:00:0{i}.409000", ROWS[0][1], status, "7", "21000", "5000000000",
                 address(2), address(1), "0x"] for i, status in enumerate(["pending", "confirmed"])]
        summary = self.json("replay", self.write("00.csv", table(header, rows, "\t")))
        self.assertEqual((summary["admitted"], summary["duplicates"], summary["first_time_ms"]),
                         (1, 1, 1583971200409))

    def test_a_spoilt_cell_is_counted_and_named(self):
        for column, value, cause in [("gas_price", "1.2E+18", "spreadsheet"),
                                     ("timestamp_ms", "01/02/2024 10:00", "ambiguous"),
                                     ("from", "0x12", "address"), ("gas", "-5", "gas")]:
            with self.subTest(value):
                path = self.write("dump.csv", with_cell(column, value))
                done = self.txgate("replay", path, "--format", "json")
                self.assertEqual(json.loads(done.stdout)["invalid"], 1)
                self.assertRegex(done.stderr, rf"dump\.csv:4: .*{column}")
                self.assertIn(cause, done.stderr)
                stopped = self.json("replay", path, "--strict", "--sort-window", 0, exit_code=1)
                self.assertEqual((stopped["admitted"], stopped["invalid"]), (2, 1))

    def test_a_truncated_input_is_an_error_after_the_summary(self):
        trace = lines(tx(sender * 0x9E3779B97F4A7C15) for sender in range(20_000)).encode()
        for content in [trace, gzip.compress(trace), zstd(trace), zipped(a=trace)]:
            cut = self.write("cut", content[:len(content) * 3 // 4 + 7])
            summary = self.json("replay", cut, exit_code=1)
            self.assertGreater(summary["admitted"], 10_000)
            self.assertFalse(summary["complete"])

    def test_what_cannot_be_replayed_is_named(self):
        for content, cause in [(b"PAR1" + bytes(100), "Parquet"), (b"", "empty"),
                               (b'{"jsonrpc":"2.0","id":1,"error":{"message":"no"}}', "error"),
                               (b'{"a":' * 100_000, "deep"), (b"0x" + b"ab" * 10**7, "long")]:
            with self.subTest(cause):
                done = self.txgate("replay", self.write("dump", content), exit_code=1)
                self.assertIn(cause, done.stderr)
        self.assertIn("No such file", self.txgate("replay", self.folder / "x", exit_code=1).stderr)
