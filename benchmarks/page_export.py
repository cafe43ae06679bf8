"""Saving the 500x700 mm poster: seconds, memory and bytes, each in a process of its own."""

import argparse
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import texstudio
from benchmarks.common import SHIPPED_SETS, header, row
from tests.output.renderers import CMYK_PROFILE

POSTER = {"trim": "500x700mm", "bleed": "3mm", "tile_width": "20mm", "seed": 1}
MESSAGE = "Thirty-two bytes on the poster.."
PDF_TARGET, RASTER_TARGET = "2 s, 2 MB of file", "10 s, 1,000 MB of memory"


def measure(name, suffix, options):
    """The seconds include loading the libraries that write the file, but not the synthesis."""
    result = texstudio.tiles(name, message=MESSAGE, **POSTER)
    with tempfile.TemporaryDirectory() as folder:
        path, began, worked = Path(folder, f"a{suffix}"), time.perf_counter(), time.process_time()
        result.save(path, marks=True, **options)
        seconds = time.perf_counter() - began, time.process_time() - worked
        size = path.stat().st_size / 1e6
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    art = f"{result.figures['ppi']:.0f} ppi" if result.figures["ppi"] else "vector"
    return art, *(f"{each:.1f}" for each in seconds), f"{peak:,.0f}", f"{size:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cmyk", type=Path, default=CMYK_PROFILE, help="a printer's ICC profile")
    cmyk, raster = {"cmyk": parser.parse_args().cmyk}, {"dpi": 300}
    jobs = [(name, ".pdf", {}) for name in SHIPPED_SETS]
    jobs += [("Bauhaus", ".pdf", cmyk), ("Bauhaus", ".svg", {})]
    jobs += [("Bauhaus", suffix, raster) for suffix in (".png", ".jpg", ".tif", ".webp")]
    jobs += [("Bauhaus", ".tif", raster | cmyk), ("Bracken", ".png", raster)]
    print(f"Targets: a PDF within {PDF_TARGET}; 300 dpi within {RASTER_TARGET}.\n")
    header("Tileset", "File", "Art", "Seconds", "Processor seconds", "Peak memory, MB", "File, MB")
    for name, suffix, options in jobs:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            figures = pool.apply(measure, (name, suffix, options))
        kind = "CMYK " * ("cmyk" in options) + suffix + " at 300 dpi" * ("dpi" in options)
        row(name, kind, *figures)


if __name__ == "__main__":
    main()
