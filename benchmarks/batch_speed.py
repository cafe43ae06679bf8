"""A batch on every core, beside the same batch on one."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import header, row

ROWS = 200


def seconds(folder, output, cores, engine):
    command = sys.executable, "-m", "texstudio", "batch", folder / "m.csv", "-o", folder / output
    began = time.perf_counter()
    subprocess.run(
        [*command, "--", *engine.split()],
        check=True,
        capture_output=True,
        preexec_fn=lambda: os.sched_setaffinity(0, cores),
    )
    return time.perf_counter() - began


def main():
    cores = sorted(os.sched_getaffinity(0))
    header(f"{ROWS} rows", "One core, s", f"{len(cores)} cores", "Times faster", "Nothing to do, s")
    for engine in ("tiles Bauhaus", "coat Oak"):
        with tempfile.TemporaryDirectory() as name:
            folder, messages = Path(name), [f"Item {k**3:020}" for k in range(ROWS)]
            (folder / "m.csv").write_text("\n".join(["message", messages[0]]))
            seconds(folder, "warm", cores, engine)
            (folder / "m.csv").write_text("\n".join(["message", *messages]))
            runs = ("one", cores[:1]), ("all", cores), ("all", cores)
            one, every, again = (seconds(folder, *run, engine) for run in runs)
            row(engine, *(f"{each:.1f}" for each in (one, every, one / every, again)))


if __name__ == "__main__":
    main()
