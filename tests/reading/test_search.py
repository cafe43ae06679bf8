"""What the search of a photo leaves out, what it resumes, and how it is stopped."""

import dataclasses
import threading

import numpy as np
import pytest
import zxingcpp

import texstudio
from tests.reading.test_causes import on_paper, texture
from tests.support import random_bytes, shipped_tileset
from texstudio.engines.coating.reader import search as coating_search
from texstudio.engines.tasks import finish
from texstudio.engines.tiles.reader.index import Index
from texstudio.engines.tiles.reader.photo import search as tile_search
from texstudio.engines.tiles.reader.photo.region_seeds import find_region_seeds, refine_lattice
from texstudio.imaging.pyramid import Pyramid
from texstudio.reading import decode
from texstudio.vision.lattice import Lattice
from texstudio.vision.mesh import Mesh
from texstudio.vision.ranking import LatticeQueue
from texstudio.vision.scene import Scene, signed_distance

SETS = ("Bauhaus", "Chipset", "Inkwell", "Knotwork", "Lagoon", "Orchard", "Ribbons", "Trellis")


def qr_code(scale):
    code = zxingcpp.create_barcode("a label's own code", zxingcpp.BarcodeFormat.QRCode)
    return np.dstack([np.array(code.to_image(scale=scale))] * 3)


def lattice(across, down, x=0, y=0):
    return Mesh(np.array([[across, 0, x], [0, down, y], [0, 0, 1.0]]))


@pytest.mark.parametrize("light", [1, 0.1])
def test_a_qr_code_is_left_out_of_the_outlines(light):
    scene = Scene(np.uint8(on_paper(qr_code(8)) * light))
    middle = np.array(scene.pyramid.size) / 2
    assert signed_distance(scene.barcodes[0], middle) > 0
    assert not [each for each in scene.outlines if each.two_tone]


@pytest.mark.parametrize("engine", ["tiles", "coat"])
def test_a_texture_reads_with_a_qr_code_stuck_on_its_middle(engine):
    make, source = (texstudio.tiles, "Lagoon") if engine == "tiles" else (texstudio.coat, "Granite")
    image = make(source, message=b"under", seed=1, protection="high").image
    sheet, code = on_paper(image, 480), qr_code(4)
    top, left = (np.subtract(sheet.shape, code.shape)[:2] // 2).tolist()
    sheet[top : top + len(code), left : left + len(code)] = code
    assert Scene(sheet).barcodes and texstudio.decode(sheet).data == b"under"


def test_the_line_search_corrects_a_region_seed_with_one_wrong_step():
    image, index = (
        texstudio.tiles("Ribbons", size=(20, 20), seed=1).image,
        Index([shipped_tileset("Ribbons")], []),
    )
    pyramid, pitch = Pyramid(image), len(image) / 20
    region_seed, *_ = find_region_seeds(
        pyramid, lattice(pitch * 1.17, pitch, 10 * pitch, 10 * pitch), index
    )
    refined = finish(refine_lattice(pyramid, region_seed, index))
    assert np.allclose(refined.mesh.steps / pitch, np.eye(2), atol=0.03)


@pytest.mark.parametrize("name", ["Lagoon", "Trellis"])
def test_the_true_set_has_the_best_region_seed_in_a_library_that_must_be_screened(name):
    def shifted(tileset, by):
        tiles = [
            dataclasses.replace(tile, images=tuple(np.roll(each, by, 1) for each in tile.images))
            for tile in tileset.tiles
        ]
        return dataclasses.replace(tileset, name=f"Other {by}", tiles=tuple(tiles))

    others = [shipped_tileset(each) for each in SETS if each != name]
    index = Index([*others, *(shifted(each, 11) for each in others), shipped_tileset(name)], [])
    image = texstudio.tiles(name, size=(12, 12), seed=1).image
    pitch = len(image) / 12
    best, *_ = find_region_seeds(
        Pyramid(image), lattice(pitch, pitch, 5.7 * pitch, 6.2 * pitch), index
    )
    assert len(index.vocabulary) > 12 and best.family.members[0].name == name


def test_a_grid_of_jpeg_blocks_is_demoted_and_one_of_two_pixels_is_dropped():
    queue = LatticeQueue()
    queue.add([Lattice(lattice(pitch, pitch), score) for pitch, score in ((2, 9), (8, 7), (11, 5))])
    assert [queue.pop(-9).mesh.pitch for _ in range(2)] == pytest.approx([11, 8])
    assert queue.pop(-9) is None


def test_lattices_near_a_failed_try_are_demoted():
    queue = LatticeQueue()
    queue.add([Lattice(lattice(30, 30), 10), Lattice(lattice(50, 50, x=900), 9)])
    queue.demote(lattice(11, 11), 0.5)
    assert queue.pop(0).mesh.pitch == pytest.approx(50)


def test_dots_that_failed_are_not_read_again_from_each_outline_of_them(monkeypatch):
    photo, tries, demodulate = on_paper(texture("coat")), [], coating_search.demodulate
    monkeypatch.setattr(coating_search, "_UNMISTAKABLE_SCORE", np.inf)
    monkeypatch.setattr("texstudio.engines.coating.carrier.decode", lambda *_: None)
    monkeypatch.setattr(
        coating_search, "demodulate", lambda *given: tries.append(1) or demodulate(*given)
    )
    assert texstudio.decode(photo).status == "none"
    assert 1 <= len(tries) <= 2


def test_a_read_can_be_stopped_while_its_image_is_still_opening(monkeypatch):
    opened = threading.Event()
    monkeypatch.setattr(decode, "load_image", lambda _: opened.wait(60) and texture("coat"))
    task = decode.Decoder().read(np.zeros((9, 9, 3), np.uint8))
    assert next(task).stage == "Opening the image"
    task.close()
    opened.set()
    assert finish(decode.Decoder().read(texture("coat"))).data == random_bytes(32)


def test_a_named_tileset_is_found_by_its_outline_where_no_lattice_shows(monkeypatch):
    photo = on_paper(texture("tiles"))
    monkeypatch.setattr(tile_search, "lattices_in_outline", lambda *_: [])
    monkeypatch.setattr(tile_search, "salient_lattices", lambda *_: [])
    assert texstudio.decode(photo, tileset="Chipset").data == random_bytes(32)
