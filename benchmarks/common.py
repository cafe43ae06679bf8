"""What the benchmarks share: their sources, a throw-away library, and Markdown tables."""

import multiprocessing
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

import texstudio

GUMIN_SETS = ("Circles", "Circuit", "Knots", "Castle", "Rooms", "Summer")
SHIPPED_SETS = (
    "Lagoon",
    "Ribbons",
    "Bauhaus",
    "Inkwell",
    "Knotwork",
    "Chipset",
    "Orchard",
    "Trellis",
    "Bracken",
    "Upstream",
)

LINK = "https://example.org/wine/2026"
"""A link of 29 characters, for QR codes."""
SAMPLES = ("Coral", "Cracks", "Islands", "Maze", "Ripples", "Spots")

_home = tempfile.TemporaryDirectory()
os.environ["TEXTURE_STUDIO_HOME"] = _home.name


def corpus():
    if not (folder := os.environ.get("TEXTURE_STUDIO_CORPUS")):
        sys.exit("Set TEXTURE_STUDIO_CORPUS to the folder that holds gumin/ and textures/.")
    return Path(folder)


def gumin_sets():
    return [texstudio.load_tileset(corpus() / "gumin" / f"{name}.xml") for name in GUMIN_SETS]


@cache
def materials():
    return [texstudio.load_exemplar(path) for path in sorted((corpus() / "textures").iterdir())]


def capacity(tileset, **settings):
    return texstudio.tiles(tileset, message=b"", **settings).figures["capacity_bytes"]


def header(*names):
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


@cache
def all_sets():
    return [*gumin_sets(), *map(texstudio.load_tileset, SHIPPED_SETS)]


def in_parallel(function, jobs):
    """In order, on every core, each worker with one thread."""
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OPENCV_FOR_THREADS_NUM"] = "1"
    with multiprocessing.get_context("spawn").Pool() as pool:
        yield from pool.imap(function, jobs)
