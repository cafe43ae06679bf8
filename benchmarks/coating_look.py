"""How far a blend is from half of a material, beside how far the real other half is from it."""

import argparse

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import texstudio
from benchmarks.common import header, in_parallel, materials, row
from texstudio.imaging.pixels import size_of
from texstudio.imaging.resampling import resize
from texstudio.output.save import save_image

PATCH, SAMPLES, REDUCTIONS = 7, 1500, (1, 2, 4)


def patch_distances(exemplar, images):
    """For each image, the mean RMS distance from a random patch to the exemplar's nearest."""
    mean = exemplar.mean(axis=(0, 1), dtype=np.float32)
    known = sliding_window_view(exemplar - mean, (PATCH, PATCH), (0, 1)).reshape(-1, 3 * PATCH**2)
    lengths = np.einsum("ij,ij->i", known, known)
    for image in images:
        windows = sliding_window_view(image - mean, (PATCH, PATCH), (0, 1))
        y, x = np.random.default_rng(0).integers(windows.shape[:2], size=(SAMPLES, 2)).T
        patches = windows[y, x].reshape(SAMPLES, -1)
        parts = np.array_split(patches, 10)
        nearest = np.concatenate([(lengths - 2 * part @ known.T).argmin(axis=1) for part in parts])
        yield np.sqrt(np.square(patches - known[nearest]).mean(axis=1)).mean()


def reduced(image, times):
    width, height = size_of(image)
    return resize(image.astype(np.float32), (width // times, height // times))


def ratios(job):
    """`[plain or blend, scale]`: the distance from the left half, over the right half's."""
    number, length, seed = job
    left, right = np.array_split(materials()[number].pixels, 2, axis=1)
    message = np.random.default_rng(seed).bytes(length)
    images = [right, *(texstudio.coat(left, message=m, seed=seed).image for m in (None, message))]
    distances = np.transpose(
        [
            list(patch_distances(reduced(left, times), [reduced(each, times) for each in images]))
            for times in REDUCTIONS
        ]
    )
    return distances[1:] / distances[0]


def contact_sheet(length, seed):
    message, lines = np.random.default_rng(seed).bytes(length), []
    for exemplar in materials():
        made = [texstudio.coat(exemplar, message=m, seed=seed).image for m in (None, message)]
        side = min(512, *exemplar.size)
        lines.append(np.hstack([image[:side, :side] for image in (exemplar.pixels, *made)]))
    return np.vstack(lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sheet", help="write each exemplar, plain and blend to this image")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--bytes", type=int, default=25)
    arguments = parser.parse_args()
    sides = [PATCH * times for times in REDUCTIONS]
    header("Material", *(f"{kind}, {side} px" for kind in ("Plain", "Blend") for side in sides))
    jobs = [(number, arguments.bytes, arguments.seed) for number in range(len(materials()))]
    for exemplar, values in zip(materials(), in_parallel(ratios, jobs), strict=True):
        row(exemplar.name, *(f"{each:.2f}" for each in values.ravel()))
    if arguments.sheet:
        save_image(arguments.sheet, contact_sheet(arguments.bytes, arguments.seed))


if __name__ == "__main__":
    main()
