"""A hidden message beside a QR code, in composited real scenes and simulated phone photos."""

import numpy as np
from PIL import Image

import texstudio
from benchmarks import cameras
from benchmarks.common import LINK, header, in_parallel, row
from benchmarks.real_scenes import composite, scenes

SETS = ("Bracken", "Upstream", "Bauhaus", "Lagoon")
MESSAGE, PHOTOS = np.random.default_rng(0).bytes(16), 10


def measure(name):
    result = texstudio.tiles(name, qr=LINK, message=MESSAGE, seed=1)
    picture = Image.fromarray(result.image)
    readings = (
        [texstudio.decode(composite(picture, scene)) for scene in scenes()[::2]],
        [texstudio.decode(cameras.photo(result.image, seed)) for seed in range(PHOTOS)],
    )
    return result.figures, [sum(each.data == MESSAGE for each in kind) for kind in readings]


def main():
    header("Set", "Tiles", "Capacity, bytes", "Scenes, of 30", f"phone, of {PHOTOS}")
    for name, (figures, counts) in zip(SETS, in_parallel(measure, SETS), strict=True):
        row(name, "{}x{}".format(*figures["size"]), figures["capacity_bytes"], *counts)


if __name__ == "__main__":
    main()
