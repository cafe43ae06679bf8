"""The stress test's verdicts, beside the share of composited real scenes that give the message.

The engine and the tileset are given to the reader, as they are in the stress test.
"""

import argparse
import time

import numpy as np
from PIL import Image

import texstudio
from benchmarks.common import header, row
from benchmarks.real_scenes import composite, scenes
from texstudio.engines.tasks import finish
from texstudio.reading.decode import Decoder
from texstudio.reading.stress import stress

TEXTURES = {
    "Bauhaus, 8 bytes, high protection": ("tiles", "Bauhaus", 8, {"protection": "high"}),
    "Inkwell, 32 bytes": ("tiles", "Inkwell", 32, {}),
    "Lagoon, 32 bytes": ("tiles", "Lagoon", 32, {}),
    "Chipset, 32 bytes, low protection": ("tiles", "Chipset", 32, {"protection": "low"}),
    "Knotwork, 200 bytes": ("tiles", "Knotwork", 200, {}),
    "Ribbons, 600 bytes": ("tiles", "Ribbons", 600, {}),
    "Trellis at 15% contrast, 32 bytes": ("tiles", "Trellis", 32, {"contrast": 0.15}),
    "Orchard, 32 bytes, dense": ("tiles", "Orchard", 32, {"mode": "dense"}),
    "Granite, 8 bytes, high protection": ("coat", "Granite", 8, {"protection": "high"}),
    "Oak, 32 bytes": ("coat", "Oak", 32, {}),
    "Cork at half strength, 32 bytes": ("coat", "Cork", 32, {"strength": 50}),
    "Pebbles, 200 bytes, low protection": ("coat", "Pebbles", 200, {"protection": "low"}),
}


def make(engine, source, length, settings):
    """The message, the texture and its decoder. `contrast` fades the texture toward white."""
    message, settings = np.random.default_rng(length).bytes(length), dict(settings)
    contrast = settings.pop("contrast", 1)
    image = getattr(texstudio, engine)(source, message=message, seed=1, **settings).image
    tileset = texstudio.load_tileset(source) if engine == "tiles" else None
    faded = (255 - (255 - image) * float(contrast)).round().astype(np.uint8)
    return message, faded, Decoder.for_source(engine, tileset)


def real_reads(message, image, decoder, paths):
    photos = (composite(Image.fromarray(image), path) for path in paths)
    return [finish(decoder.read(photo, first=True)).data == message for photo in photos]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only each Nth scene")
    parser.add_argument("--only", nargs="+", metavar="WORD", help="only textures so named")
    arguments = parser.parse_args()
    paths = scenes()[:: arguments.every]
    header("Texture", "Verdict", "Seconds", "Processor seconds", f"Scenes read, of {len(paths)}")
    for name, recipe in TEXTURES.items():
        if not any(word in name for word in arguments.only or [""]):
            continue
        message, image, decoder = make(*recipe)
        read = real_reads(message, image, decoder, paths)  # first, which warms the kernels
        began = time.perf_counter(), time.process_time()
        report = finish(stress(image, decoder))
        seconds = time.perf_counter() - began[0], time.process_time() - began[1]
        share = f"{sum(read)} ({np.mean(read):.0%})"
        row(name, report.grade, *(f"{each:.1f}" for each in seconds), share)


if __name__ == "__main__":
    main()
