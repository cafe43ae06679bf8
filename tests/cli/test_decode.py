import subprocess
import sys
from pathlib import Path

import pytest

import texstudio
from tests.footage import Camera, blank, plug_in, showing, write_video
from tests.output.placed_images import draw_image
from texstudio.output.pdf import pdf_canvas
from texstudio.output.save import save_image
from texstudio.reading.decode import Decoder
from texstudio.reading.live import LiveReader

RIBBONS = "--tileset", "Ribbons"


@pytest.fixture
def sheet(run):
    canvas = pdf_canvas("Two", (60, 60))
    for message in ("one", "two"):
        draw_image(canvas, texstudio.tiles("Ribbons", message=message, seed=1).image, 10, 10, 40)
        canvas.showPage()
    Path("two.pdf").write_bytes(canvas.getpdfdata())
    return "two.pdf"


def test_a_pdf_gives_its_pages_and_first_stops(run, sheet):
    (read,) = run("decode", "--json", sheet, *RIBBONS)
    assert [(each["text"], each["page"]) for each in (read, *read["others"])] == [
        ("one", 1),
        ("two", 2),
    ]
    assert run("decode", sheet, *RIBBONS) == b"one" and "2 textures" in run.errors
    assert run("decode", sheet, "--first", *RIBBONS) == b"one" and run.errors == ""


def test_a_message_is_printed_before_the_search_ends(run, sheet, monkeypatch):
    read = Decoder.read

    def interrupted(*arguments, **options):
        yield from read(*arguments, **options)
        raise KeyboardInterrupt

    monkeypatch.setattr(Decoder, "read", interrupted)
    assert run("decode", sheet, *RIBBONS, code=130) == b"one"


def test_a_video_and_a_camera_give_the_keys_of_an_image(run, monkeypatch):
    save_image("still.png", showing("film"))
    write_video("clip.mp4", [blank(), showing("film")])
    still, clip = run("decode", "still.png", "clip.mp4", "--json", *RIBBONS)
    plug_in(monkeypatch, Camera(showing("film")))
    (live,) = run("decode", "--camera", "0", "--json", *RIBBONS)
    assert still.keys() == clip.keys() == live.keys()
    assert (clip["text"], live["text"], live["file"]) == ("film", "film", "camera 0")
    assert run("decode", "--camera", "0", *RIBBONS) == b"film"
    run("decode", "--camera", "0", "-o", "out.txt", *RIBBONS)
    assert Path("out.txt").read_text() == "film"


def test_ctrl_c_releases_the_camera(run, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    camera = Camera(blank())
    plug_in(monkeypatch, camera)
    monkeypatch.setattr(LiveReader, "read_video_frame", interrupt)
    run("decode", "--camera", "0", *RIBBONS, code=130)
    assert camera.released.is_set()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [("", "Name a FILE"), ("a.png --camera 0", "takes no files"), ("--camera 7", "amera")],
)
def test_refusals(run, monkeypatch, arguments, words):
    plug_in(monkeypatch)
    run("decode", *arguments.split(), *RIBBONS, code=2)
    assert words in run.errors


def test_starting_loads_neither_opencv_nor_pdfium():
    code = "import sys, texstudio.api, texstudio.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"cv2", "pypdfium2"} & set(loaded)
