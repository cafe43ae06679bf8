"""Each scheme's bits and the steps at phrase borders; speed beside plain Python and pyrtools."""

import argparse
import time
import tracemalloc
from functools import partial
from statistics import median

import numpy as np
from pyrtools.pyramids import SteerablePyramidFreq

import texstudio
from benchmarks.common import header, materials, row
from tests.engines.simulation import oracles
from texstudio.engines.simulation.parameters import SCHEMES, SimulateParameters
from texstudio.engines.simulation.solver.model import build_model
from texstudio.engines.simulation.solver.solver import simulate
from texstudio.engines.tasks import Pace, finish
from texstudio.output.save import save_image


def seconds(function, runs=3):
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        function()
        times.append(time.perf_counter() - began)
    return median(times)


def border_steps(exemplar, scheme):
    """The mean step between neighbours of different phrases, over that between all others."""
    parameters = SimulateParameters(exemplars=(exemplar,), scheme=scheme, seed=1)
    model = finish(build_model([exemplar.pixels], np.array([np.prod(exemplar.size)]), parameters))
    made = finish(simulate(model, exemplar.size, parameters, Pace()))
    phrase_ids, grey = made.canvas.phrase_ids.reshape(made.image.shape[:2]), made.image.mean(axis=2)
    border, steps = (
        np.concatenate([np.diff(a, axis=k) for k in (0, 1)], axis=None) for a in (phrase_ids, grey)
    )
    return np.abs(steps[border != 0]).mean() / np.abs(steps[border == 0]).mean()


def entropies(sheet):
    header("Material", *list(SCHEMES)[:5], "Steps at borders: directional", "smooth")
    lines = []
    for exemplar in materials():
        made = [texstudio.simulate(exemplar, scheme=scheme, seed=1) for scheme in SCHEMES]
        bits = (f"{each.figures['entropy_bits']:,.0f}" for each in made[:5])
        row(exemplar.name, *bits, *(f"{border_steps(exemplar, s):.2f}" for s in list(SCHEMES)[4:]))
        lines.append(np.hstack([exemplar.pixels, *(each.image for each in made)]))
    if sheet:
        save_image(sheet, np.vstack(lines))


def speeds():
    exemplar = materials()[0]
    run = partial(texstudio.simulate, seed=1)
    plain = seconds(partial(oracles.simulate, exemplar.pixels, 1), 1)
    pyramid = seconds(lambda: SteerablePyramidFreq(exemplar.pixels.mean(axis=2)).recon_pyr())
    basic, smooth = (seconds(partial(run, exemplar, scheme=s)) for s in ("basic", "smooth"))
    header("512x512", "Seconds", "Baseline", "Its seconds", "Ratio")
    row(
        "basic", f"{basic:.3f}", "Plain Python", f"{plain:.2f}", f"{plain / basic:.0f} times faster"
    )
    row(
        "smooth",
        f"{smooth:.3f}",
        "pyrtools, build and collapse",
        f"{pyramid:.3f}",
        f"{smooth / pyramid:.1f} times as long",
    )
    print()
    header(
        "Exemplar and texture",
        "basic: seconds a megapixel",
        "MB a megapixel",
        "smooth: seconds a megapixel",
        "MB a megapixel",
    )
    for side in (512, 1024, 2048):
        large = texstudio.load_exemplar(texstudio.coat(exemplar, size=(side, side), seed=1).image)
        cells = []
        for scheme in ("basic", "smooth"):
            taken = seconds(partial(run, large, scheme=scheme), 1)
            tracemalloc.start()
            run(large, scheme=scheme)
            cells += [
                f"{1e6 * taken / side**2:.2f}",
                round(tracemalloc.get_traced_memory()[1] / side**2),
            ]
            tracemalloc.stop()
        row(f"{side}x{side}", *cells)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sheet", help="write each exemplar and its six schemes to this image")
    entropies(parser.parse_args().sheet)
    print()
    speeds()


if __name__ == "__main__":
    main()
