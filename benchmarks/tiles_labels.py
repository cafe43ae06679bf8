"""The paper's figures 1 and 2: messages read against JPEG and noise, by each label reader."""

import argparse

import matplotlib.pyplot as plt
import numpy as np

import texstudio
from benchmarks.common import capacity, gumin_sets, header, row
from texstudio.degrade.damage import add_impulse_noise, recompress
from texstudio.engines.tasks import finish
from texstudio.engines.tiles.dense.coding import read_dense
from texstudio.engines.tiles.reader.cells import TOLERANCES, cell_costs, extract_labels
from texstudio.engines.tiles.reader.labels import labels_by_confidence, nearest_labels
from texstudio.engines.tiles.reader.matching import SQUARED_ERROR_TOLERANCE
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.tileset.variants import expand

SIZE = (24, 24)
READERS = ("Nearest tile", "By confidence", "Belief propagation")
DAMAGE = {
    "JPEG quality": ((100, 80, 60, 40, 30, 20, 15, 10, 5, 1), lambda i, q, _: recompress(i, q)),
    "Pixels replaced, %": (
        range(0, 90, 10),
        lambda i, share, seed: add_impulse_noise(i, share / 100, seed),
    ),
}


def decodes_by_reader(image, problem, message):
    """For each reader, given the grid: whether the message is decoded."""

    def decodes(labels):
        envelope = read_dense(problem, labels)
        return envelope is not None and envelope.open() == message

    variants = problem.variants
    costs = finish(cell_costs(image, SIZE, variants, SQUARED_ERROR_TOLERANCE))
    beliefs = (
        labels
        for each in TOLERANCES
        for labels in finish(extract_labels(image, SIZE, variants, each)).candidate_labels()
    )
    return (
        decodes(nearest_labels(costs)),
        decodes(labels_by_confidence(costs, variants)),
        any(map(decodes, beliefs)),
    )


def success_rates(tileset, levels, damage, runs):
    problem, max_bytes = Problem(expand(tileset), SIZE), capacity(tileset, size=SIZE, mode="dense")
    results = []
    for seed in range(runs):
        message = np.random.default_rng(seed).bytes(max_bytes)
        image = texstudio.tiles(tileset, message=message, size=SIZE, mode="dense", seed=seed).image
        results.append(
            [decodes_by_reader(damage(image, level, seed), problem, message) for level in levels]
        )
    return np.mean(results, axis=0).T


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", help="the image to write")
    parser.add_argument("--runs", type=int, default=20)
    arguments = parser.parse_args()
    figure, axes = plt.subplots(
        3, 2, figsize=(9, 7), sharex="col", sharey=True, layout="constrained"
    )
    header(f"Read of {arguments.runs}, half the pixels replaced", *READERS)
    for tileset in gumin_sets():
        for column, (title, (levels, damage)) in zip(axes.T, DAMAGE.items(), strict=True):
            rates = success_rates(tileset, levels, damage, arguments.runs)
            for plot, reader, rate in zip(column, READERS, rates, strict=True):
                plot.plot(levels, 100 * rate, marker=".", label=tileset.name)
                plot.set_title(reader, loc="left", fontsize=10)
            column[-1].set_xlabel(title)
        row(tileset.name, *(round(rate[list(levels).index(50)] * arguments.runs) for rate in rates))
    axes[0, 0].invert_xaxis()
    axes[0, 1].legend(fontsize=8)
    figure.supylabel("Messages read, %", fontsize=10)
    figure.savefig(arguments.figure, dpi=100)


if __name__ == "__main__":
    main()
