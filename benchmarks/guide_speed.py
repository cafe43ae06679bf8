"""The time of a proven QR tiling, and of a guided tiling beside a plain one of the same size."""

import statistics
import time

import texstudio
from benchmarks.common import LINK, all_sets, corpus, header, row

SEEDS = range(5)


def seconds(tileset, *, drawn, **settings):
    """The median. Unless it is `drawn`, this is the solver's time without drawing the image."""
    times = []
    for seed in SEEDS:
        began = time.perf_counter()
        result = texstudio.tiles(tileset, seed=seed, **settings)
        times.append(time.perf_counter() - began if drawn else result.figures["seconds"])
        del result
    return statistics.median(times)


def main():
    guide = texstudio.load_exemplar(corpus() / "photo_formats" / "Landscape_1.jpg")
    texstudio.tiles("Lagoon", qr=LINK)
    header("Set", "QR code, s", "128x128 drawn, s", "Solver, ms", "Times plain", "Times 64x64")
    for tileset in all_sets():
        try:
            code = f"{seconds(tileset, drawn=True, qr=LINK):.2f}"
        except texstudio.InputError:
            code = "refused"
        guided = {"guide": guide, "likeness": 100}
        drawn = seconds(tileset, drawn=True, size=(128, 128), **guided)
        large, small = (seconds(tileset, drawn=False, size=(n, n), **guided) for n in (128, 64))
        plain = seconds(tileset, drawn=False, size=(128, 128))
        ratios = f"{large / plain:.0f}", f"{large / small:.1f}"
        row(tileset.name, code, f"{drawn:.2f}", f"{1000 * large:.0f}", *ratios)


if __name__ == "__main__":
    main()
