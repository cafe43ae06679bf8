"""Encoding capacity (section 7) at 32x32: the choices' entropy, and dense mode's share of it."""

import texstudio
from benchmarks.common import all_sets, capacity, header, row

SIZE = (32, 32)


def main():
    header(
        "Set",
        "Bits a tile",
        "Bytes",
        "Bits a tile, equal weights",
        "Bytes",
        "Share of that entropy",
    )
    for tileset in all_sets():
        report = texstudio.inspect(tileset)
        weighted, uniform = (
            capacity(tileset, size=SIZE, mode="dense", uniform=u) for u in (False, True)
        )
        bits = report["bits_per_tile_uniform"]
        share = 8 * uniform / (bits * SIZE[0] * SIZE[1])
        row(
            tileset.name,
            f"{report['bits_per_tile']:.2f}",
            weighted,
            f"{bits:.2f}",
            uniform,
            f"{share:.0%}",
        )


if __name__ == "__main__":
    main()
