"""The article's comparisons of moves, distances and iterations, as one figure."""

import argparse

import matplotlib.pyplot as plt
import numpy as np

import benchmarks.common  # noqa: F401 (for its throw-away library)
import texstudio

SAMPLE, SIZE, RUNS = "Cracks", (80, 80), 3
MOVES = {
    "1 (flip)": {"block": 1},
    "2R": {"block": 2, "move": "random"},
    "1-4R": {"move": "random", "vary_block": True},
    "1-4S": {"move": "sample", "vary_block": True},
    "4S": {"move": "sample"},
    "4, fitting": {},
}
DISTANCES = {
    name: {"distance": name.lower()} for name in ("L2", "L1", "JSD", "Triangular", "Hellinger")
}
ITERATIONS_PER_PIXEL = {f"{ipp} a pixel": {"ipp": ipp} for ipp in (1, 3, 10, 30, 100, 300)}


def anneal(seed=1, **settings):
    return texstudio.anneal(SAMPLE, size=SIZE, seed=seed, **settings)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", help="the image to write")
    output = parser.parse_args().output
    figure = plt.figure(figsize=(12.5, 5.4), layout="constrained")
    pictures, chart = figure.subfigures(1, 2, width_ratios=(5, 2))
    cells = pictures.subplots(3, 6)
    distances = {"The sample": None, **DISTANCES}
    for line, name, cases in zip(
        cells,
        ("Move", "Distance", "Iterations"),
        (MOVES, distances, ITERATIONS_PER_PIXEL),
        strict=True,
    ):
        line[0].set_ylabel(name)
        for cell, (title, settings) in zip(line, cases.items(), strict=True):
            if settings is None:
                image = np.tile(texstudio.load_exemplar(SAMPLE, "sample").pixels, (2, 2, 1))
            else:
                image = anneal(**settings).image
            cell.imshow(image[: SIZE[1], : SIZE[0]], interpolation="nearest")
            cell.set(xticks=[], yticks=[])
            cell.set_title(title, fontsize=10)
    axes = chart.subplots()
    for title, settings in MOVES.items():
        runs = [
            anneal(seed, method="climb", ipp=200, **settings).curves["Energy"]
            for seed in range(RUNS)
        ]
        steps, energy = np.mean(runs, axis=0)
        axes.loglog(steps[1:] / np.prod(SIZE), energy[1:], label=title)
    axes.set(xlabel="Iterations a pixel", ylabel="Energy", title="At zero temperature")
    axes.legend(frameon=False)
    figure.savefig(output, dpi=100)


if __name__ == "__main__":
    main()
