"""Raw bit errors, before any correction, in simulated photos of framed grid codes."""

import argparse
from unittest import mock

import numpy as np

import texstudio
from benchmarks import cameras
from benchmarks.common import header, in_parallel, materials, row
from texstudio.engines.coating import carrier
from texstudio.engines.coating.components import DOT_SIGMA, component_of
from texstudio.engines.coating.layout import LBP_CIRCLE, Grid
from texstudio.engines.coating.reader import demodulation
from texstudio.engines.coating.reader.reader import CoatingReader
from texstudio.engines.readers import Sighting
from texstudio.imaging.filters import gaussian_blur
from texstudio.message.envelope import Message, seal
from texstudio.reading.cascade import run_cascade
from texstudio.vision.scene import Scene

LEVELS = ("file", "scan", "phone", "harsh")


def bit_error_rates(image, made, signs):
    """The error rates of our reader once it has aligned, and of equation 1 on the same pixels.

    The code is kept from decoding, which would end the alignment early.
    """
    grid, measured = Grid(*made.figures["blocks"]), []
    estimate = demodulation.estimate_dot_llrs

    def recording_estimate(plane, tried):
        evidence = estimate(plane, tried)
        measured.append((tried, plane, evidence.llrs))
        return evidence

    with (
        mock.patch.object(demodulation, "estimate_dot_llrs", recording_estimate),
        mock.patch.object(carrier, "decode", return_value=None),
    ):
        events = run_cascade([CoatingReader()], Scene(texstudio.load_image(image)))
        located = any(isinstance(event, Sighting) for event in events)
    if not located or measured[-1][0] != grid:
        return np.nan, np.nan
    _, plane, llrs = measured[-1]
    plane = component_of(plane, made.figures["component"])
    if made.recipe.settings["method"] == "blend":
        plane = gaussian_blur(plane, DOT_SIGMA)
    centres = plane[*grid.centres.T[::-1]].repeat(len(LBP_CIRCLE))
    literal = np.where(plane[*grid.dots.T[::-1]] >= centres, 1, -1)
    data = grid.pilots == 0
    return (llrs * signs <= 0)[data].mean(), (literal != signs)[data].mean()


def trial(job):
    method, length, number, seed = job
    message = np.random.default_rng(seed).bytes(length)
    made = texstudio.coat(
        materials()[number], message=message, seed=seed, method=method, code="grid", frame=True
    )
    signs = carrier.encode(seal(Message(message), seed), Grid(*made.figures["blocks"]))
    images = [made.image] + [cameras.photo(made.image, 97 * number + seed, k) for k in LEVELS[1:]]
    return [bit_error_rates(image, made, signs) for image in images]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2, help="for each material")
    each = [(n, seed) for n in range(len(materials())) for seed in range(parser.parse_args().seeds)]
    rows = [(method, length) for method in ("dots", "blend") for length in (25, 100)]
    results = in_parallel(trial, [(*setting, *one) for setting in rows for one in each])
    header("Method", "Bytes", *LEVELS, "Not located")
    for setting in rows:
        shares = np.array([next(results) for _ in each])
        cells = (f"{ours:.1%} / {literal:.1%}" for ours, literal in np.nanmean(shares, axis=0))
        row(*setting, *cells, np.isnan(shares[..., 0]).sum())


if __name__ == "__main__":
    main()
