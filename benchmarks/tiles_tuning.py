"""Bits per tile at 32x32 before and after `tune`, with no limit and with one of 10%."""

import time

import texstudio
from benchmarks.common import capacity, gumin_sets, header, row

PAPER_BITS_PER_TILE = {
    "Circles": 2.39,
    "Circuit": 1.98,
    "Knots": 1.80,
    "Castle": 0.76,
    "Rooms": 0.69,
    "Summer": 0.47,
}


def main():
    header("Set", "Paper", "Before", "Tuned", "Look moved", "Dense bytes", "Seconds", "Within 10%")
    for tileset in gumin_sets():
        began = time.perf_counter()
        unlimited = texstudio.tune(tileset)
        seconds = time.perf_counter() - began
        capacities = (
            capacity(each, size=(32, 32), mode="dense") for each in (tileset, unlimited.tileset)
        )
        row(
            tileset.name,
            f"{PAPER_BITS_PER_TILE[tileset.name]:.2f}",
            f"{unlimited.bits_before:.2f}",
            f"{unlimited.bits_per_tile:.2f}",
            f"{unlimited.look_moved:.0f}%",
            " to ".join(map(str, capacities)),
            f"{seconds:.0f}",
            f"{texstudio.tune(tileset, limit=10).bits_per_tile:.2f}",
        )


if __name__ == "__main__":
    main()
