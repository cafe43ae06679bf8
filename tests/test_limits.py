"""Oversized and hostile files, each given to a process that may take only 2 GB."""

import json
import os
import struct
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import checkerboard, shipped_tileset, tile, unconstrained_set
from texstudio import InputError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

CAPPED = """
import resource, signal, sys
from texstudio.__main__ import main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(getattr(resource, sys.argv[1]), [int(sys.argv[2])] * 2)
sys.exit(main(sys.argv[3:]))
"""


@pytest.fixture
def capped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def capped(*arguments, code=2, cap=("RLIMIT_AS", 2 * 10**9)):
        command = [sys.executable, "-c", CAPPED, *map(str, (*cap, *arguments))]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == code and "Traceback" not in done.stderr, done.stderr
        return done.stdout + done.stderr

    return capped


def png_that_claims(width, height):
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(bytes(1000)))


def sparse(name, size):
    with Path(name).open("wb") as file:
        file.truncate(size)


@pytest.mark.slow
def test_a_108_megapixel_photo_reads(capped):
    made = texstudio.tiles(shipped_tileset(), message="large", seed=1, frame=True)
    assert texstudio.decode(np.pad(made.image, ((99, 99), (99, 99), (0, 0)), "edge")).text
    photo = Image.new("RGB", (1500, 1125), "white")
    photo.paste(Image.fromarray(made.image).resize((700, 700)), (400, 200))
    photo.rotate(7, Image.BILINEAR, fillcolor="grey").resize((12000, 9000), 0).save("large.jpg")
    assert capped("decode", "large.jpg", code=0).strip() == "large"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("decode huge.png", "over 268 megapixels"),
        ("coat huge.png -o o.png", "over 268 megapixels"),
        ("coat long.bin -o o.png", "too large"),
        ("inspect wide", "over 67 megapixels"),
        ("inspect long.tileset", "too large"),
        ("inspect many.xml", "the limit is 4,096"),
        ("inspect flood.xml", "2,000,000 elements"),
        ("inspect laughs.xml", "declares entities"),
        ("tiles Ribbons --size 100000 -o o.png", "to 4096"),
        ("tiles Ribbons --size 2048 -o o.png", "megapixels"),
        ("tiles Ribbons --message-file /dev/zero -o o.png", "too large"),
        ("coat Oak --size 9999 -o o.png", "to 4096"),
        ("batch long.bin -o o -- tiles Ribbons", "too large"),
    ],
)
def test_what_is_over_a_limit_is_refused_by_that_limit(capped, arguments, words):
    Path("wide").mkdir()
    Path("huge.png").write_bytes(png_that_claims(60_000, 60_000))
    Path("wide/tile.png").write_bytes(png_that_claims(16_000, 16_000))
    for name in ("long.bin", "long.tileset"):
        sparse(name, 3 * 2**30)
    tiles = "".join(f'<tile name="t{k}"/>' for k in range(5000))
    Path("many.xml").write_text(f"<set><tiles>{tiles}</tiles></set>")
    Path("flood.xml").write_text(f"<set>{'<a/>' * 2_000_000}</set>")
    entities = "".join(f'<!ENTITY e{k} "{f"&e{k - 1};" * 10}">' for k in range(1, 12))
    Path("laughs.xml").write_text(f'<!DOCTYPE set [<!ENTITY e0 "a">{entities}]><set>&e11;</set>')
    assert words in capped(*arguments.split())


@pytest.mark.parametrize("target", ["t.png", "t.tileset", "Folder"])
def test_a_full_disk_leaves_the_old_file_whole(capped, target):
    def stored():
        return {p: p.read_bytes() for p in Path().rglob("*") if p.is_file()}

    texstudio.tiles(shipped_tileset()).save("t.png")
    for name in ("t.tileset", "Folder"):
        texstudio.save_tileset(checkerboard(), name)
    before, command = stored(), "tiles" if target == "t.png" else "convert"
    assert "Cannot write" in capped(command, "Orchard", "-o", target, cap=("RLIMIT_FSIZE", 1000))
    assert before.items() <= stored().items() and not any(Path().rglob("*.part"))


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_an_archive_that_cannot_be_unpacked_in_steps_is_refused(tmp_path, method):
    with zipfile.ZipFile(tmp_path / "a.tileset", "w", method) as archive:
        archive.writestr("tileset.json", "{}")
    with pytest.raises(InputError, match="Zip it again"):
        texstudio.load_tileset(tmp_path / "a.tileset")


@pytest.mark.parametrize("linked", ["tiles", "tiles/a.png", "tileset.json"])
def test_a_link_in_a_tileset_cannot_lead_a_save_out_of_it(tmp_path, linked):
    folder, outside = tmp_path / "Theirs", tmp_path / "outside"
    texstudio.save_tileset(unconstrained_set(tile("a", 1), tile("b", 2)), folder)
    (folder / linked).rename(outside)
    (folder / linked).symlink_to(outside)
    files = sorted(outside.glob("*")) or [outside]
    before = [file.read_bytes() for file in files]
    with pytest.raises(InputError, match="by a link"):
        texstudio.save_tileset(unconstrained_set(tile("a", 3)), folder)
    assert [file.read_bytes() for file in sorted(outside.glob("*")) or [outside]] == before
    assert len(texstudio.load_tileset(folder).tiles) == 2


@pytest.mark.parametrize("name", ["../out.png", "/tmp/out.png", "C:\\out.png", "pipe"])
def test_a_tileset_names_only_ordinary_files_in_its_folder(tmp_path, name):
    texstudio.save_tileset(unconstrained_set(tile("a", 1)), tmp_path / "Theirs")
    os.mkfifo(tmp_path / "Theirs/pipe")
    manifest = tmp_path / "Theirs/tileset.json"
    manifest.write_text(manifest.read_text().replace('"tiles/a.png"', json.dumps(name)))
    with pytest.raises(InputError, match=r"outside the tileset|not an ordinary file"):
        texstudio.load_tileset(manifest)


def test_a_map_cannot_unpack_without_bound(tmp_path):
    layers = '<layer><data encoding="base64" compression="zlib">eJw=</data></layer>' * 50
    size = 'width="1000" height="1000" tilewidth="1" tileheight="1"'
    (tmp_path / "m.tmx").write_text(f"<map {size}>{layers}</map>")
    with pytest.raises(InputError, match="over all its layers"):
        texstudio.load_tileset(tmp_path / "m.tmx")


@pytest.mark.skipif("NUMBA_BOUNDSCHECK" not in os.environ, reason="bounds are not being checked")
def test_kernels_check_their_bounds_when_asked():
    from texstudio.message.reed_solomon import _majority_vote

    numbers, reals = np.zeros(1, np.int32), np.zeros(1)
    with pytest.raises(IndexError):
        _majority_vote(np.array([5]), numbers, reals, numbers, reals, reals)
