"""Nearest-patch distance from a blend with 100 bytes to its exemplar, and a contact sheet."""

import argparse

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import texstudio
from benchmarks.common import header, materials, row
from texstudio.engines.coating.blend.tone import contrast_and_gradient_energy
from texstudio.output.save import save_image

PATCH, SAMPLES = 7, 1000


def patch_distances(exemplar, images):
    """For each image, the mean RMS distance from a random patch to the exemplar's nearest."""
    mean = exemplar.mean(axis=(0, 1), dtype=np.float32)
    known = sliding_window_view(exemplar - mean, (PATCH, PATCH), (0, 1)).reshape(-1, 3 * PATCH**2)
    lengths = np.einsum("ij,ij->i", known, known)
    for image in images:
        windows = sliding_window_view(image - mean, (PATCH, PATCH), (0, 1))
        y, x = np.random.default_rng(0).integers(len(windows), size=(2, SAMPLES))
        patches = windows[y, x].reshape(SAMPLES, -1)
        parts = np.array_split(patches, 10)
        nearest = np.concatenate([(lengths - 2 * part @ known.T).argmin(axis=1) for part in parts])
        yield np.sqrt(np.square(patches - known[nearest]).mean(axis=1)).mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sheet", help="write exemplar, plain, dots and blend to this image")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--bytes", type=int, default=100)
    arguments = parser.parse_args()
    message, lines = np.random.default_rng(arguments.seed).bytes(arguments.bytes), []
    columns = (
        "Distance: blend",
        "Plain",
        "Ratio",
        "Ratio, no variation",
        "Contrast",
        "Gradient energy",
    )
    header("Material", *columns)
    for exemplar in materials():
        blend = texstudio.coat(exemplar, message=message, seed=arguments.seed)
        same = {"seed": arguments.seed, "size": blend.figures["size"]}
        plain = texstudio.coat(exemplar, **same)
        bare = [texstudio.coat(exemplar, message=m, variation=0, **same) for m in (message, None)]
        a, b, c, d = patch_distances(exemplar.pixels, [r.image for r in (blend, plain, *bare)])
        shares = np.divide(
            contrast_and_gradient_energy(blend.image), contrast_and_gradient_energy(exemplar.pixels)
        )
        ratios = (f"{ratio:.2f}" for ratio in (a / b, c / d, *shares))
        row(exemplar.name, f"{a:.1f}", f"{b:.1f}", *ratios)
        if arguments.sheet:
            dots = texstudio.coat(exemplar, message=message, method="dots", **same)
            side = min(len(blend.image), *exemplar.size)
            images = exemplar.pixels, plain.image, dots.image, blend.image
            lines.append(np.hstack([image[:side, :side] for image in images]))
    if arguments.sheet:
        save_image(arguments.sheet, np.vstack(lines))


if __name__ == "__main__":
    main()
