"""`python -m benchmarks [SECTION ...] [--quick] [--page FILE]`"""

import argparse
import os
import tempfile
import time
from pathlib import Path

from benchmarks import page
from benchmarks.bench import Bench, Failure, load_kernels
from benchmarks.plot import draw
from benchmarks.sections import SECTIONS


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Time spikeprims.")
    parser.add_argument("sections", nargs="*", help=f"all by default: {', '.join(SECTIONS)}")
    parser.add_argument("--quick", action="store_true", help="check on small inputs; write nothing")
    parser.add_argument("--page", type=Path, help="the page to update, with its plot beside it")
    arguments = parser.parse_args()
    for unknown in set(arguments.sections) - set(SECTIONS):
        parser.error(f"There is no section {unknown!r}. Choose from {', '.join(SECTIONS)}.")
    target = arguments.page or (None if arguments.quick else page.PAGE)
    folder = os.environ.get("SPIKEPRIMS_GRAPHS")
    if not folder:
        print("SPIKEPRIMS_GRAPHS names no folder of public graphs, so only generated ones are run.")

    failed = []
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(folder) if folder else None, Path(scratch), arguments.quick)
        load_kernels()
        for name in arguments.sections or SECTIONS:
            started = time.perf_counter()
            try:
                tables = [table for table in SECTIONS[name](bench) if table.rows]
            except Failure as failure:
                print(f"\n## {name} failed\n\n{failure}", flush=True)
                failed.append(name)
                continue
            text = page.render(tables, public=bool(folder))
            print(f"\n## {name} ({time.perf_counter() - started:.0f} s)\n\n{text}", flush=True)
            if target and tables:
                page.fill(target, name, text)
    if target:
        page.fill(target, "versions", page.versions())
        draw(page.tables_of(target.read_text("utf-8")), target.with_suffix(".png"))
    if failed:
        raise SystemExit(f"These sections failed, and keep their old figures: {', '.join(failed)}.")


main()
