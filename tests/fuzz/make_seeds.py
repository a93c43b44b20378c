"""Writes small starting inputs for a fuzzer: make_seeds.py TARGET FOLDER."""
import gzip
import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
import harness  # noqa: E402
import test_saved_forms as forms  # noqa: E402


def envelopes():
    rows = gzip.decompress(harness.EXAMPLE.read_bytes()).decode().splitlines()[1:]
    texts = [row.split(",")[2] for row in rows]
    if harness.DATA.is_dir():
        texts += (harness.DUMPS / "mainnet-raw.txt").read_text().split()
        texts += [json.loads(line)["raw"] for line in open(harness.DUMPS / "tx-vectors.jsonl")]
    return [bytes.fromhex(text[2:]) for text in texts if len(text) < 4000]


def shortened(value):
    if isinstance(value, list):
        return [shortened(item) for item in value[:1] + value[1:][-1:]]
    if isinstance(value, dict):
        items = list(value.items())
        return {key: shortened(item) for key, item in (items[:2] if len(items) > 50 else items)}
    return value[:80] if isinstance(value, str) else value


def dumps():
    load = {**harness.block(), "event": "load", "source": "remote", "peer": "a", "factor": 300}
    table = forms.table().encode()
    seeds = [harness.lines([harness.block(), harness.tx(1), load]).encode(), table,
             forms.with_times("%Y-%m-%d %H:%M:%S UTC").encode("utf-16"), gzip.compress(table),
             forms.zstd(table), forms.zipped(a=table), envelopes()[0].hex().encode()]
    for path in harness.DUMPS.glob("*.*"):
        content = path.read_bytes()
        seeds.append(content[:3000])
        if path.suffix == ".json":
            seeds.append(json.dumps(shortened(json.loads(content))).encode())
    return seeds


def requests():
    call = {"jsonrpc": "2.0", "id": 1, "method": "eth_sendRawTransaction", "params": ["0x02f8"]}
    odd = {"id": "\u017f\n", "method": "eth_call", "params": [{"a": [1.5e3, None, True]}, -0.0]}
    answer = {"id": 0, "error": {"code": -32000, "message": "no"}, "result": None}
    return [json.dumps(body).encode() for body in (call, [call, odd, 5], answer, [answer])]


if __name__ == "__main__":
    make = {"dump": dumps, "request": requests}.get(sys.argv[1], envelopes)
    for number, seed in enumerate(make()):
        Path(sys.argv[2], f"seed-{number}").write_bytes(seed)
