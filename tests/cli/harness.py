"""Runs the built programs, and writes the traces that they read."""
import json
import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TXGATE_BUILD", ROOT / "build"))
TXGATE = BUILD / "bin" / "txgate"
EXAMPLE = ROOT / "examples" / "spam.csv.gz"
VECTORS = Path(os.environ.get("TXGATE_VECTORS", ROOT / "tests" / "vectors"))
DATA = ROOT.parent / "shared" / "data"
DUMPS = DATA / "dumps"
START_MS = 1_700_000_000_000

needs_data = unittest.skipUnless(DATA.is_dir(), "../shared/data is absent")


def address(number):
    return f"0x{number:040x}"


def block(offset_ms=0, **fields):
    return {"event": "block", "time_ms": START_MS + offset_ms, "gas_limit": 1_000_000,
            "min_gas_price": 100, **fields}


def tx(sender, offset_ms=0, **fields):
    return {"event": "tx", "time_ms": START_MS + offset_ms, "from": address(sender),
            "to": address(2**150), "to_is_contract": True, "nonce": 1000, "account_nonce": 1000,
            "gas": 100_000, "gas_price": 100, "size": 200, **fields}


def lines(events):
    return "".join(json.dumps(event) + "\n" for event in events)


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def wait_for(condition, what):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.02)
    return result


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="txgate-test-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.state = self.folder / "state"

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def txgate(self, *arguments, exit_code=0, stdin=b"", **options):
        done = subprocess.run([TXGATE, *map(str, arguments)], input=stdin, capture_output=True,
                              timeout=300, **options)
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        self.assertEqual(done.returncode, exit_code, done.stderr)
        self.assertNotIn("Sanitizer", done.stderr)
        self.assertNotIn("runtime error", done.stderr)
        return done

    def start(self, *arguments, **options):
        """A running txgate, which ends with the test."""
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen([TXGATE, *map(str, arguments)], **{**pipes, **options})
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def json(self, *arguments, **options):
        return json.loads(self.txgate(*arguments, "--format", "json", **options).stdout)

    def decisions(self, *arguments, **options):
        output = self.txgate("replay", *arguments, "--format", "jsonl", **options).stdout
        return [json.loads(line) for line in output.splitlines()]

    def quota(self, sender, offset_ms=0):
        return self.json("quota", "show", address(sender), "--state", self.state,
                         "--at", START_MS + offset_ms)
