"""QR textures beside plain codes, in composited real scenes and simulated phone photos.

A peer's command is given the path of a PGM file, and prints the text of any code that it reads.
"""

import argparse
import io
import shlex
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import cv2
import numpy as np
import segno
import zxingcpp
from PIL import Image

import texstudio
from benchmarks import cameras
from benchmarks.common import LINK, SAMPLES, all_sets, header, in_parallel, row
from benchmarks.real_scenes import composite, scenes

EXEMPLARS = ("Cork", "Granite", "Oak", "Pebbles", "Tweed")
SMALL_SIDE = 1280
"""OpenCV and jsQR are given photos of this side at most, as a camera's preview would give them."""
SHEET_SIDE, SHEET_COLUMNS = 600, 4


def plain_code(version, level):
    code = segno.make_qr(LINK, version=version, error=level, boost_error=False)
    return np.dstack([np.uint8(255 - 255 * np.array(list(code.matrix_iter(scale=30))))] * 3)


def make(name, seed):
    if name in SAMPLES:
        return texstudio.anneal(name, qr=LINK, seed=seed)
    if name in EXEMPLARS:
        return texstudio.coat(name, qr=LINK, seed=seed)
    return texstudio.tiles(next(s for s in all_sets() if s.name == name), qr=LINK, seed=seed)


def peer_reads(command, photo):
    with tempfile.TemporaryDirectory() as folder:
        photo.save(path := Path(folder) / "photo.pgm")
        done = subprocess.run([*shlex.split(command), path], capture_output=True)
    return LINK.encode() in done.stdout.splitlines()


def zxing_reads(photo):
    wanted = zxingcpp.BarcodeFormat.QRCode
    return any(each.text == LINK for each in zxingcpp.read_barcodes(photo, wanted))


def opencv_reads(photo):
    try:
        return cv2.QRCodeDetector().detectAndDecode(np.asarray(photo))[0] == LINK
    except cv2.error:
        return False


def count_reads(image, arguments):
    counts, picture = Counter(), Image.fromarray(image)
    for scene in scenes():
        photo = Image.open(io.BytesIO(composite(picture, scene))).convert("L")
        counts["zxing-cpp"] += zxing_reads(photo)
        counts["ZBar"] += peer_reads(arguments.zbar, photo)
        photo.thumbnail((SMALL_SIDE, SMALL_SIDE))
        counts["OpenCV"] += opencv_reads(photo)
        counts["jsQR"] += peer_reads(arguments.jsqr, photo)
    for seed in range(arguments.photos):
        counts["phone"] += zxing_reads(Image.open(io.BytesIO(cameras.photo(image, seed))))
    return counts


def measure(job):
    name, arguments = job
    try:
        result = make(name, arguments.seed)
    except texstudio.InputError:
        return None
    shown = Image.fromarray(result.image).convert("RGB")
    shown = shown.resize((shown.width * 4,) * 2, 0) if shown.width < SHEET_SIDE else shown
    shown = shown.resize((SHEET_SIDE,) * 2, Image.Resampling.LANCZOS)
    return result.figures, count_reads(result.image, arguments), shown


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these sets, samples and exemplars")
    parser.add_argument(
        "--zbar", metavar="COMMAND", required=True, help="such as: zbarimg -q --raw"
    )
    parser.add_argument("--jsqr", metavar="COMMAND", required=True)
    parser.add_argument("--photos", type=int, default=50)
    parser.add_argument("--seed", type=int, default=11)
    parser.add_argument("--sheet", default="build/benchmarks/qr.png")
    arguments = parser.parse_args()
    names = arguments.names or [*(s.name for s in all_sets()), *EXEMPLARS, *SAMPLES]
    readers, pictures, symbols = ("zxing-cpp", "ZBar", "OpenCV", "jsQR", "phone"), [], set()
    header("Source", "Symbol", "Retouched", *readers)
    for name, found in zip(
        names, in_parallel(measure, [(n, arguments) for n in names]), strict=True
    ):
        if found is None:
            row(name, "refused", *[""] * (1 + len(readers)))
            continue
        figures, counts, picture = found
        symbols.add(symbol := (figures["qr"]["version"], figures["qr"]["level"]))
        pictures.append(picture)
        row(
            name,
            "{}-{}".format(*symbol),
            f"{figures['retouched']:.1%}",
            *map(counts.__getitem__, readers),
        )
    for symbol in sorted(symbols):
        counts = count_reads(plain_code(*symbol), arguments)
        row("A plain code", "{}-{}".format(*symbol), "", *map(counts.__getitem__, readers))
    sheet = Image.new(
        "RGB",
        (SHEET_COLUMNS * SHEET_SIDE, -(-len(pictures) // SHEET_COLUMNS) * SHEET_SIDE),
        "white",
    )
    for number, picture in enumerate(pictures):
        sheet.paste(
            picture, (number % SHEET_COLUMNS * SHEET_SIDE, number // SHEET_COLUMNS * SHEET_SIDE)
        )
    sheet.save(arguments.sheet)


if __name__ == "__main__":
    main()
