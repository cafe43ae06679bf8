"""`demo`: the whole round trip, with no display and no files."""

import argparse
from pathlib import Path

from PIL import Image

from texstudio import decode, load_image, load_tileset, tiles
from texstudio.cli.output import DONE, NO_RESULT, say, say_json
from texstudio.degrade.damage import recompress, rescale
from texstudio.files import write_file
from texstudio.output.save import encode_image

TILESET = "Ribbons"
MESSAGE = "Every ribbon here was chosen by this sentence."


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FOLDER", help="Keep the images in this folder.")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    from texstudio.degrade.camera import LEVELS, photograph  # OpenCV is slow to import

    narrate = (lambda line: None) if arguments.json else say
    narrate(f'Hiding "{MESSAGE}" in {TILESET}.')
    narrate("(The first run compiles the engine, which takes a little while.)")
    tileset = load_tileset(TILESET)
    made = tiles(tileset, message=MESSAGE, seed=1)
    narrate("It took {}x{} tiles.".format(*made.figures["size"]))
    photo, _ = photograph(Image.fromarray(made.image), LEVELS["phone"], seed=1, covered=0.08)
    copies = {
        "texture": ("as it is", made.image),
        "jpeg": ("shrunk to 40%, as a poor JPEG", recompress(rescale(made.image, 0.4), 30)),
        "photo": ("from a simulated photo, with a sticker on it", load_image(photo)),
    }
    intact = True
    for name, (damage, image) in copies.items():
        if arguments.output:
            write_file(
                Path(arguments.output, f"{name}.png"), encode_image(image), make_folders=True
            )
        reading = decode(image, tileset=tileset)
        intact &= reading.text == MESSAGE
        narrate(f"Read {damage}: {reading.text or reading.reason}")
        if arguments.json:
            say_json({"damage": damage, "status": reading.status, "text": reading.text})
    return DONE if intact else NO_RESULT
