"""Tile synthesis at 128x128 beside two C++ programs, and at 1024x1024 beside itself."""

import argparse
import re
import shlex
import subprocess
import tempfile
import tracemalloc
from pathlib import Path
from statistics import median

from PIL import Image

from benchmarks.common import corpus, gumin_sets, header, row
from texstudio.engines.tasks import Pace, finish
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.tileset.variants import expand

SIDE, LARGE_SIDE = 128, 1024
PEER_RUNS = 5


def our_seconds(tileset, side, seeds):
    problem = Problem(expand(tileset), (side, side))
    return median(finish(lay_out(problem, seed, Pace()))[1] for seed in range(seeds))


def peak_megabytes(tileset, side):
    """Kernels allocate nothing, so numpy's arrays, which tracemalloc sees, are all there is."""
    tracemalloc.start()
    our_seconds(tileset, side, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def write_peer_inputs(name, folder):
    """The same rules and weights, with one-pixel tiles so that drawing costs the peers nothing."""
    sample = folder / "samples" / "Set"
    for made in (sample, folder / "results", folder / "outputs"):
        made.mkdir(parents=True)
    rules = (corpus() / "gumin" / f"{name}.xml").read_text(encoding="utf-8-sig")
    (sample / "data.xml").write_text(rules.replace("<set", '<set size="1"', 1))
    for number, image in enumerate((corpus() / "gumin" / name).glob("*.png")):
        Image.new("RGB", (1, 1), (number, 0, 0)).save(sample / image.name)
    job = f'<simpletiled name="Set" width="{SIDE}" height="{SIDE}"/>'
    (folder / "samples.xml").write_text(f"<samples>{job}</samples>")


def run_peer(command, folder):
    done = subprocess.run(
        shlex.split(command), cwd=folder, capture_output=True, text=True, check=True
    )
    return done.stdout


def fast_wfc_seconds(command, folder):
    """The mean time of an attempt, whether or not it ended in a contradiction."""
    printed = run_peer(command, folder)
    seconds, milliseconds = re.search(r"done in (\d+)s, (\d+)ms", printed).groups()
    attempts = printed.count("failed!") + printed.count("finished!")
    return (int(seconds) + int(milliseconds) / 1000) / attempts


def merrell_seconds(command, folder):
    return float(re.findall(r"Synthesize: ([\d.]+) ms", run_peer(command, folder))[-1]) / 1000


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fast-wfc", required=True, help="the command of its example program")
    parser.add_argument("--merrell", required=True, help="the command of model-synthesis")
    arguments = parser.parse_args()
    header(
        "Set", "Ours, ms", "fast-wfc, ms", "model-synthesis, ms", "Times faster",
        "1024x1024: time a cell, against 128x128", "Memory, MB",
    )  # fmt: skip
    for tileset in gumin_sets():
        with tempfile.TemporaryDirectory() as folder:
            write_peer_inputs(tileset.name, Path(folder))
            peers = [
                median(measure(command, folder) for _ in range(PEER_RUNS))
                for measure, command in (
                    (fast_wfc_seconds, arguments.fast_wfc),
                    (merrell_seconds, arguments.merrell),
                )
            ]
        ours = our_seconds(tileset, SIDE, 31)
        growth = our_seconds(tileset, LARGE_SIDE, 5) / ours * (SIDE / LARGE_SIDE) ** 2
        row(
            tileset.name,
            f"{ours * 1000:.1f}",
            *(f"{seconds * 1000:.0f}" for seconds in peers),
            f"{min(peers) / ours:.0f}",
            f"{growth:.2f}",
            f"{peak_megabytes(tileset, LARGE_SIDE):.0f}",
        )


if __name__ == "__main__":
    main()
