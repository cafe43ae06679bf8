"""Blend's time beside G'MIC's patch synthesis, and how time and memory grow with the area."""

import argparse
import shlex
import subprocess
import tempfile
import time
import tracemalloc
from pathlib import Path
from statistics import median

import cv2
import numpy as np

import texstudio
from benchmarks.common import header, materials, row
from texstudio.output.save import encode_image, save_image

MESSAGE = np.random.default_rng(0).bytes(100)


def peer_seconds(command, exemplar):
    """G'MIC's time, less that of a run that only copies the image, to leave out its start-up."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.png"), Path(folder, "out.png")
        save_image(source, exemplar)
        seconds = []
        for work in (["syntexturize_matchpatch", "512,512"], []):
            began = time.perf_counter()
            arguments = [*shlex.split(command), "v", "-1", source, *work, "o", target]
            subprocess.run(arguments, check=True)
            seconds.append(time.perf_counter() - began)
    return seconds[0] - seconds[1]


def our_seconds(exemplar, side=512, **settings):
    """The time of the whole call, which includes measuring the exemplar and the read-back."""
    began = time.perf_counter()
    texstudio.coat(exemplar, size=(side, side), seed=1, **settings)
    return time.perf_counter() - began


def peak_megabytes(exemplar, side):
    tracemalloc.start()
    our_seconds(exemplar, side, message=MESSAGE)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gmic", default="gmic", metavar="COMMAND")
    command = parser.parse_args().gmic
    crops = [each.sample((192, 192, 128, 128)) for each in materials()]
    our_seconds(crops[0], message=MESSAGE)
    times = np.array(
        [(peer_seconds(command, c), our_seconds(c), our_seconds(c, message=MESSAGE)) for c in crops]
    )
    header("512x512 from 128x128", "Median seconds", "Times G'MIC's", "At worst")
    for name, column in zip(("G'MIC", "Plain", "100 bytes"), times.T, strict=True):
        ratios = column / times[:, 0]
        row(name, *(f"{x:.2f}" for x in (median(column), median(ratios), max(ratios))))

    print()
    header("With 100 bytes", "Seconds", "Seconds a megapixel", "Peak MB", "MB a megapixel")
    photo = encode_image(cv2.resize(materials()[0].pixels, (4000, 3000)), ".jpg")
    cases = [(f"{side}x{side}", crops[0], side) for side in (512, 1024, 2048)]
    for name, exemplar, side in (*cases, ("512x512 from 12 megapixels", photo, 512)):
        seconds, area = our_seconds(exemplar, side, message=MESSAGE), side**2 / 1e6
        peak = peak_megabytes(exemplar, side)
        row(name, f"{seconds:.1f}", f"{seconds / area:.1f}", f"{peak:.0f}", f"{peak / area:.0f}")


if __name__ == "__main__":
    main()
