"""The time to read a phone photo, beside zxing-cpp on QR codes from the same camera."""

import io
import subprocess
import sys
import tempfile
import time
from statistics import median

import numpy as np
import zxingcpp
from PIL import Image

import texstudio
from benchmarks import cameras
from benchmarks.common import all_sets, corpus, gumin_sets, header, row
from texstudio.tileset.library import keep_snapshot

SEEDS = range(3)
MESSAGE = np.random.default_rng(0).bytes(32)
PEAK = (
    "import sys, texstudio; status = texstudio.decode(sys.argv[1]).status; "
    "print(status, open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
)


def qr_seconds():
    """From pixels in memory. Our own times also include opening the JPEG and the library."""
    code = zxingcpp.create_barcode(MESSAGE, zxingcpp.BarcodeFormat.QRCode, ec_level="Q")
    image, seconds = np.array(code.to_image(add_quiet_zones=False)), []
    for seed in range(9):
        photo = texstudio.load_image(cameras.photo(image, seed))
        began = time.perf_counter()
        zxingcpp.read_barcodes(photo)
        seconds.append(time.perf_counter() - began)
    return median(seconds)


def our_seconds(photos, status, **options):
    seconds = []
    for photo in photos:
        began = time.perf_counter()
        assert texstudio.decode(photo, **options).status == status
        seconds.append(time.perf_counter() - began)
    return median(seconds)


def fill_library():
    """Fourteen sets: Gumin's six, and the eight that ship."""
    for tileset in gumin_sets():
        keep_snapshot(tileset)


def peak_megabytes(photo):
    with tempfile.NamedTemporaryFile(suffix=".jpg") as file:
        Image.open(io.BytesIO(photo)).resize((8000, 6000)).save(file.name, quality=90)
        status, kilobytes = subprocess.check_output([sys.executable, "-c", PEAK, file.name]).split()
    assert status == b"ok"
    return int(kilobytes) / 1000


def main():
    fill_library()
    photos = {
        (tileset, message): [
            cameras.photo(texstudio.tiles(tileset, message=message, seed=s).image, s + 7 * k)
            for s in SEEDS
        ]
        for k, tileset in enumerate(all_sets())
        for message in (MESSAGE, None)
    }
    our_seconds(photos[all_sets()[0], None][:1], "none")
    qr = qr_seconds()
    print(f"zxing-cpp: {qr:.3f} s\n")
    header(
        "Times as long as zxing-cpp", "Tileset given", "Library of 14", "Giving up, library of 14"
    )
    for tileset in all_sets():
        found, plain = photos[tileset, MESSAGE], photos[tileset, None]
        seconds = (
            our_seconds(found, "ok", tileset=tileset),
            our_seconds(found, "ok"),
            our_seconds(plain, "none"),
        )
        row(tileset.name, *(f"{each / qr:.0f}" for each in seconds))
    others = [
        cameras.photo(texstudio.load_image(f), 1) for f in sorted((corpus() / "textures").iterdir())
    ]
    row("No tiles at all", "", "", f"{our_seconds(others, 'none') / qr:.0f}")
    print(
        f"\n48 megapixels: {peak_megabytes(photos[all_sets()[0], MESSAGE][0]):.0f} MB at the peak"
    )


if __name__ == "__main__":
    main()
