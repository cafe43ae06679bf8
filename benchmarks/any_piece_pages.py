"""How many simulated photos of a poster, of wrapping paper and of a label give their message.

Each is exported as a PDF, and drawn by poppler's `pdftoppm`.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import texstudio
from benchmarks import cameras
from benchmarks.any_piece import outcome
from benchmarks.common import LINK, SHIPPED_SETS, header, row
from texstudio.output.layout import REPEATS

PAGE_PIXELS, BLEED_MM = 2400, 3
LOGO = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">
<circle cx="50" cy="50" r="46" fill="none" stroke="#602030" stroke-width="8"/>
<path d="M25 30 50 78 75 30H62L50 56 38 30Z" fill="#602030"/></svg>"""
JOBS = {
    "poster": {"trim": "500x700mm"},
    **{name: {"trim": "210x297mm", "repeat": name} for name in REPEATS},
    "label": {"trim": "90x120mm"},
}


def trimmed_print(made, folder):
    made.save(folder / "page.pdf")
    command = ["pdftoppm", "-png", "-singlefile", "-scale-to", str(PAGE_PIXELS)]
    subprocess.run([*command, folder / "page.pdf", folder / "page"], check=True)
    page = texstudio.load_image(folder / "page.png")
    bleed = round(BLEED_MM * len(page) / made.layout.bleed_box[3])
    return page[bleed:-bleed, bleed:-bleed]


def random_piece(sheet, made, seed):
    """The smallest piece that is promised to read, or as much of that as the sheet has."""
    zoom = len(sheet) / made.layout.trim_mm[1] * made.layout.texture_mm[3] / len(made.image)
    height, width = np.minimum(np.multiply(made.smallest_piece[::-1], zoom), sheet.shape[:2])
    shares = np.random.default_rng(seed).random(2)
    top, left = shares * np.subtract(sheet.shape[:2], (height, width))
    return sheet[int(top) : int(top + height), int(left) : int(left + width)]


def trial(job, tileset, tile_width, seeds, folder):
    """The tile's width in mm, and each photo's outcome. Every third photo has a new texture."""
    settings = JOBS[job] | {"bleed": BLEED_MM, "tile_width": tile_width}
    if job == "label":
        (folder / "logo.svg").write_text(LOGO)
        settings["logo"] = folder / "logo.svg"
    outcomes = []
    for number, seed in enumerate(seeds):
        if number % 3 == 0:
            made = texstudio.tiles(tileset, message=LINK, seed=seed, **settings)
            sheet = trimmed_print(made, folder)
        shown = random_piece(sheet, made, seed) if job in REPEATS else sheet
        outcomes.append(outcome(cameras.photo(shown, seed), LINK.encode()))
    return made.figures["tile_width_mm"], np.array(outcomes)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--photos", type=int, default=6, help="for each cell")
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--sets", nargs="+", default=SHIPPED_SETS)
    parser.add_argument("--tile-width", type=float, help="in mm; the default is automatic")
    arguments, wrong = parser.parse_args(), 0
    header("Set", *arguments.jobs)
    for tileset in arguments.sets:
        cells = []
        for job in arguments.jobs:
            first = 1000 * list(JOBS).index(job) + sum(tileset.encode())
            seeds = range(first, first + arguments.photos)
            with tempfile.TemporaryDirectory() as folder:
                try:
                    width, outcomes = trial(job, tileset, arguments.tile_width, seeds, Path(folder))
                except texstudio.MessageTooLong as error:
                    cells.append(f"holds {error.capacity_bytes} bytes")
                    continue
            cells.append(f"{(outcomes > 0).sum()} at {width:.2g} mm")
            wrong += (outcomes < 0).sum()
        row(tileset, *cells)
    print(f"\nWrong messages: {wrong}")


if __name__ == "__main__":
    main()
