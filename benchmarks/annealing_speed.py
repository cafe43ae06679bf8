"""Energy and time beside Ascension, the cost of a step by size, and the cost of watching."""

import argparse
import os
import shlex
import subprocess
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import median

import texstudio
from benchmarks.common import corpus, header, row
from tests.engines.annealing.oracles import terms

SIDE, IPP, SEEDS = 128, 60, range(5)
CONFIG = f"""Algorithm = "SA"
NRuns = 1
ScoreToReach = 0
SizeX = {SIDE}
SizeY = {SIDE}
Sample = "in.pbm"
Output = "out.pbm"
RandChangeSize = No
SamplePatches = Yes
[SA]
Iterations = {IPP * SIDE**2}
T0Mode = "AutoLow"
TfinEBased = Yes
dEmin = 1e-5
Acceptance = "Exp"
AcceptanceP = 1
Schedule = "Exp"
ScheduleP = 1
T0 = 1
Tfin = 1
dEmax = 1
NReheat = 1
FastReheat = Yes
Smoothing = 1
StatusIters = 0
"""


def energy(image, path):
    return sum(terms(image, [texstudio.load_image(path)]))


def run_ascension(command, path):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Config.ini").write_text(CONFIG)
        Path(folder, "in.pbm").write_bytes(path.read_bytes())
        began = time.perf_counter()
        subprocess.run(
            shlex.split(command), cwd=folder, input=b"\n", capture_output=True, check=True
        )
        seconds = time.perf_counter() - began
        return energy(texstudio.load_image(Path(folder, "out.pbm")), path), seconds


def run_ours(path, ipp):
    """The medians of the energy and of the whole call's seconds."""
    runs = []
    for seed in SEEDS:
        began = time.perf_counter()
        image = texstudio.anneal(path, ipp=ipp, seed=seed).image
        runs.append((time.perf_counter() - began, energy(image, path)))
    seconds, energies = zip(*runs, strict=True)
    return median(energies), median(seconds)


def compare_with_ascension(command):
    header(
        "Sample",
        "Ascension: energy",
        "Seconds",
        "Ours: energy",
        "Seconds",
        "Iterations a pixel to equal it",
        "Seconds",
        "Times faster",
    )
    for path in sorted((corpus() / "binary").glob("*.pbm")):
        (their_energy, their_seconds), (our_energy, seconds) = (
            run_ascension(command, path),
            run_ours(path, IPP),
        )
        tries = (
            (ipp, *run_ours(path, ipp)) for ipp in (6, 8, 10, 12, 15, 18, 22, 27, 33, 45, 60, 120)
        )
        ipp, _, seconds_to_match = next(each for each in tries if each[1] <= their_energy)
        figures = (
            f"{their_energy:.3f}",
            f"{their_seconds:.1f}",
            f"{our_energy:.3f}",
            f"{seconds:.2f}",
        )
        row(
            path.stem,
            *figures,
            ipp,
            f"{seconds_to_match:.2f}",
            f"{their_seconds / seconds_to_match:.0f}",
        )


def time_steps_by_size():
    header("Side", "Microseconds a step", "Times 128's")
    costs = {}
    for side in (128, 256, 512, 1024):
        figures = texstudio.anneal("Coral", size=(side, side), ipp=5, seed=1).figures
        costs[side] = 1e6 * figures["seconds"] / figures["iterations"]
        row(side, f"{costs[side]:.2f}", f"{costs[side] / costs[128]:.2f}")


def time_in_window(iterations):
    """Time a run in the real window at full speed, against the same run with no window."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QApplication

    from texstudio.engines.registry import ENGINES
    from texstudio.gui.window import Window

    app, window, loop, ticks = QApplication([]), Window(), QEventLoop(), []
    tab, timer = window.create_tab, QTimer(interval=20)
    timer.timeout.connect(
        lambda: loop.quit() if tab.creation else ticks.append(time.perf_counter())
    )
    timer.start()
    window.show()
    tab.switch_to(ENGINES["anneal"])
    loop.exec()
    tab.panel.fields["iterations"].set_value(iterations)
    ticks.clear()
    loop.exec()
    made, viewer = tab.creation, tab.viewer
    alone = texstudio.anneal(**vars(made.parameters)).figures["seconds"]
    header(
        "Iterations",
        "Seconds alone",
        "Watched",
        "Cost",
        "Longest stall, ms",
        "Points",
        "History, MB",
    )
    seconds = ticks[-1] - ticks[0] - 0.3  # the pause after a change of settings
    stall = max(later - tick for tick, later in pairwise(ticks))
    sizes = len(viewer.plot.shown["Energy"][0]), viewer.history.bytes // 10**6
    row(
        f"{iterations:,}",
        f"{alone:.1f}",
        f"{seconds:.1f}",
        f"{seconds / alone - 1:.0%}",
        round(1000 * stall),
        *sizes,
    )
    window.close()
    app.quit()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ascension", metavar="COMMAND", help="built with Problem_BinTexGen")
    parser.add_argument("--watch", type=int, default=10**8, metavar="ITERATIONS")
    arguments = parser.parse_args()
    texstudio.anneal("Coral", ipp=1)
    if arguments.ascension:
        compare_with_ascension(arguments.ascension)
        print()
    time_steps_by_size()
    print()
    time_in_window(arguments.watch)


if __name__ == "__main__":
    main()
