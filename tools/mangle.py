#!/usr/bin/env python3
"""Cuts and spoils disk images, and puts each variant through every command.

Fails on a crash, a hang, a sanitizer's report, a changed input, a line that is not JSON, or a
repair that does not undo byte for byte. Give it a program built with ASan and UBSan.
"""

import argparse
import bz2
import concurrent.futures
import gzip
import json
import lzma
import os
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

UNPACKERS = {".gz": gzip.decompress, ".xz": lzma.decompress, ".bz2": bz2.decompress}
NOT_IMAGES = {".md", ".txt", ".json", ".tsv", ".csv"}
SANITIZER_EXIT = 99
HIGHEST_EXIT = 1 | 4 | 8
ROW = 16
QUICK_COUNT = 3


class Failure(Exception):
    pass


def cut(data, rng):
    """Anywhere, inside the header, or just short of the end."""
    near = min(len(data), 1 << rng.randint(2, 13))
    return data[: rng.choice([rng.randrange(len(data)), rng.randrange(near), -rng.randint(1, near)])]


def pick_offset(data, rng):
    """Most of a disk is filler, so this looks for a row that is not, and favours the start."""
    for _ in range(50):
        at = rng.randrange(min(len(data), rng.choice([256, 16384, len(data), len(data)])))
        if len(set(data[at : at + ROW])) > 1:
            break
    return at


def change(data, rng):
    spoilt = bytearray(data)
    for _ in range(rng.choice([1, 4, 16, 64, 256])):
        at = pick_offset(data, rng)
        spoilt[at] = rng.choice([0, 0xFF, rng.randrange(256), data[at] ^ 1 << rng.randrange(8)])
    return bytes(spoilt)


def make_variant(path, number, seed):
    """Returns the bytes, and whether they are still packed. Every third variant is a cut."""
    rng = random.Random(f"{seed} {path.name} {number}")
    data = path.read_bytes()
    packed = path.suffix in (*UNPACKERS, ".zip", ".7z", ".tgz")
    if path.suffix in UNPACKERS and rng.random() < 0.8:
        data, packed = UNPACKERS[path.suffix](data), ".tar" in path.suffixes
    return (change if (number + len(data)) % 3 else cut)(data, rng), packed, rng


class Trial:
    """One variant, in a folder of its own."""

    def __init__(self, options, folder, rng):
        self.options, self.folder, self.rng, self.runs = options, folder, rng, 0

    def run(self, line):
        words = line.split()
        if words[0] != "report" and self.rng.random() < 0.5:
            words.append("--json")
        said = "e5rescue " + " ".join(words)
        self.runs += 1
        try:
            done = subprocess.run(
                [self.options.program.resolve(), *words],
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=self.options.timeout,
                check=False,
            )
            printed = done.stdout.decode()
            for row in printed.split("\n")[:-1] if "--json" in words else []:
                json.loads(row)
        except (subprocess.TimeoutExpired, ValueError) as error:
            raise Failure(f"{said}: {error}") from error
        if not 0 <= done.returncode <= HIGHEST_EXIT:
            complaint = done.stderr.decode(errors="replace")[-3000:]
            raise Failure(f"{said}: exit {done.returncode}\n{complaint}")
        if re.search("[\x00-\x08\x0b-\x1f]", printed.replace("\r\n", "\n")):
            raise Failure(f"{said}: printed a control character")

    def repair_and_undo(self, extra, original):
        self.run(f"repair in -o new --force --db db {extra}")
        if (self.folder / "new").exists():
            self.run("undo new -o old --force")
            old = self.folder / "old"
            if not old.exists() or original not in (None, old.read_bytes()):
                raise Failure(f"repair {extra}, then undo, did not give back the original")
            old.unlink()
            (self.folder / "new").unlink()

    def every_command(self, data, packed):
        (self.folder / "in").write_bytes(data)
        for line in ("info in", "ls in --deleted", "check in", "sectors in", "extract in -o raw"):
            self.run(line)
        for form in ("tap", "sna", "text"):
            self.run(f"extract in -o {form} --as {form}")
        self.run("recover in -o recovered")
        self.run("convert in -o converted." + self.rng.choice(["img", "atr", "dsk", "imd"]))
        self.run("convert in in -o merged." + self.rng.choice(["img", "dsk", "imd"]))
        self.run("replay in --seconds 2")
        self.run("scan in --db db")
        for extra in ("", "--undelete * --rename --free-lost"):
            self.repair_and_undo(extra, None if packed else data)
        self.run("report --db db --format " + self.rng.choice("text json csv html dfxml".split()))
        self.run("verify in --db db")
        if (self.folder / "in").read_bytes() != data:
            raise Failure("the input was changed")


def try_variant(options, path, number):
    """Returns how many commands ran, and whether all went well."""
    data, packed, rng = make_variant(path, number, options.seed)
    with tempfile.TemporaryDirectory(prefix="e5rescue-mangle-") as folder:
        trial = Trial(options, Path(folder), rng)
        try:
            trial.every_command(data, packed)
        except Failure as failure:
            options.keep.mkdir(parents=True, exist_ok=True)
            kept = options.keep / f"{path.name}.{options.seed}.{number}"
            kept.write_bytes(data)
            print(f"FAIL  {kept}: {failure}", flush=True)
            return trial.runs, False
    return trial.runs, True


def find_images(paths):
    found = (file for path in paths for file in (path, *sorted(path.rglob("*"))))
    return [f for f in found if f.is_file() and f.stat().st_size and f.suffix not in NOT_IMAGES]


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("paths", type=Path, nargs="+", help="images, or folders of them")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=30, help="variants of each image")
    parser.add_argument(
        "--quick", dest="count", action="store_const", const=QUICK_COUNT, help="few enough for CI"
    )
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--timeout", type=int, default=120, help="seconds for one command")
    parser.add_argument("--keep", type=Path, default="mangled", help="where failures are saved")
    return parser.parse_args()


def main():
    options = parse_options()
    for sanitizer in ("ASAN_OPTIONS", "UBSAN_OPTIONS"):
        os.environ[sanitizer] = f"exitcode={SANITIZER_EXIT}:halt_on_error=1"
    images = find_images(options.paths)
    work = [(path, number) for number in range(options.count) for path in images]
    with concurrent.futures.ThreadPoolExecutor(options.jobs) as pool:
        results = list(pool.map(lambda item: try_variant(options, *item), work))
    failed = sum(not passed for _, passed in results)
    commands = sum(runs for runs, _ in results)
    print(f"{len(images)} images, {len(work)} variants, {commands} commands, {failed} failed")
    return 1 if failed or not results else 0


if __name__ == "__main__":
    sys.exit(main())
