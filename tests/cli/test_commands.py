import os
import subprocess
import sys

import pytest
from PIL import Image

import texstudio
from tests.output.renderers import pdfium
from tests.support import checkerboard, random_bytes
from texstudio.engines.tiles import synthesis


def test_a_message_goes_in_and_comes_out(run):
    (made,) = run("tiles", "ribbons", "-o", "t.png", "--message", "héllo 🙂", "--json")
    assert {"output", "seed", "size", "seconds", "capacity_bytes", "entropy_bits"} <= made.keys()
    side = 48 * made["size"][0]
    assert texstudio.load_image("t.png").shape == (side, side, 3)
    assert run("decode", "t.png") == "héllo 🙂".encode()
    (read,) = run("decode", "t.png", "--tileset", "Ribbons", "--json")
    assert read.pop("seconds") > 0
    expected = {"file": "t.png", "status": "ok", "text": "héllo 🙂", "engine": "tiles"}
    assert read.items() >= (expected | {"hex": "héllo 🙂".encode().hex()}).items()
    assert read["corners"] == [[0, 0], [side, 0], [side, side], [0, side]]


@pytest.mark.parametrize("data", [b"", b"\xff\x00\r\n" + random_bytes(20)])
def test_files_go_in_and_come_out_byte_for_byte(run, tmp_path, data):
    (tmp_path / "in.bin").write_bytes(data)
    run("tiles", "Lagoon", "-o", "t.png", "--message-file", "in.bin")
    (read,) = run("decode", "t.png", "-o", "out.bin", "--json")
    assert (tmp_path / "out.bin").read_bytes() == data
    assert read["text"] == (None if data else "")


def test_every_flag_reaches_the_recipe(run):
    flags = (
        "--subset loops --size 5x4 --periodic --order entropy --uniform --scale 2 --frame --seed 9"
    )
    run("tiles", "Ribbons", "-o", "t.png", *flags.split(), "--pin", "1,2,bend 3")
    expected = {"subset": "Loops", "size": [5, 4], "periodic": True, "order": "entropy"}
    expected |= {"uniform": True, "scale": 2, "frame": True, "seed": 9, "pins": [[1, 2, "bend 3"]]}
    assert texstudio.read_recipe("t.png").settings.items() >= expected.items()


def test_several_images_are_reported_in_order_with_the_worst_code(run, monkeypatch):
    run("tiles", "Ribbons", "-o", "plain.png")
    run("tiles", "Ribbons", "-o", "locked.png", "--message", "a\nb", "--password", "p")
    statuses = [r["status"] for r in run("decode", "locked.png", "plain.png", "--json", code=1)]
    assert statuses == ["password", "none"]
    monkeypatch.setenv("TEXTURE_STUDIO_PASSWORD", "p")
    statuses = [r["status"] for r in run("decode", "absent.png", "locked.png", "--json", code=2)]
    assert statuses == ["error", "ok"]
    assert run("decode", "locked.png", "locked.png") == b"locked.png: a\\nb\n" * 2


def test_a_message_cannot_act_on_a_terminal(run, monkeypatch):
    run("tiles", "Ribbons", "-o", "t.png", "--message", "one\n\x1b[2Jtwo")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run("decode", "t.png") == b"one\n\\x1b[2Jtwo\n"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("tiles Ribbons", "-o"),
        ("tiles Nothing -o t.png", "library"),
        ("tiles Ribbons -o t.xyz", ".png"),
        ("tiles Ribbons -o absent/t.png", "does not exist"),
        ("tiles Ribbons -o t.png --size big", "32x24"),
        ("tiles Ribbons -o t.png --size 0x3", "from 1"),
        ("tiles Ribbons -o t.png --pin 3", "3,0,sky"),
        ("tiles Ribbons -o t.png --password p", "needs a message"),
        ("tiles Ribbons -o t.png --message-file absent", "Cannot read"),
        ("tiles Ribbons -o t.png --size 4x4 --message too-long-for-this", "It fits in"),
        ("decode a.png b.png -o out", "one image"),
        ("decode a.png -o a.png", "would be lost"),
        ("decode a.png --corners 1 2 3 4", "not a position"),
        ("tiles Ribbons -o t.png --message hi --password=", "is empty"),
        ("tiles Ribbons -o t.pdf --print-width 60", "its unit"),
        ("tiles Ribbons -o t.pdf --print-width 30cm --paper a4", "do not fit A4"),
        ("tiles Ribbons -o t.png --paper a4", "for a PDF"),
        ("stress absent.png", "Cannot read"),
        ("decode a.png --subset Loops", "needs its tileset"),
        ("inspect \x1b[2J", "\\x1b"),
        ("tils", "Did you mean 'tiles'"),
    ],
)
def test_bad_input_gives_the_cause_and_code_2(run, tmp_path, command, words):
    assert run(*command.split(), code=2) == b""
    assert words in run.errors
    assert not list(tmp_path.iterdir())


def test_no_tiling_is_code_1(run):
    texstudio.save_tileset(checkerboard(), "checks")
    run("tiles", "checks", "-o", "t.png", "--size", "5x5", "--periodic", code=1)
    assert "No tiling exists" in run.errors


def test_ctrl_c_leaves_no_file(run, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(synthesis, "render", interrupt)
    run("tiles", "Ribbons", "-o", "t.png", code=130)
    assert not list(tmp_path.iterdir())


def test_printing_from_a_file_or_at_once(run, tmp_path):
    run("tiles", "Ribbons", "-o", "t.png", "--size", "4x2", "--seed", "1", "--print-width", "2in")
    assert Image.open("t.png").info["dpi"] == pytest.approx((96, 96), abs=0.1)
    (printed,) = run("print", "t.png", "-o", "a.pdf", "--print-width", "6 cm", "--json")
    assert printed["size_mm"] == [60, 30]
    run("tiles", "Ribbons", "-o", "b.pdf", "--size", "4x2", "--seed", "1", "--print-width", "60mm")
    pixels, art = (pdfium((tmp_path / name).read_bytes(), 81) for name in ("a.pdf", "b.pdf"))
    assert abs(pixels.astype(int) - art).mean() < abs(pixels.astype(int) - art[::-1]).mean() / 4


@pytest.mark.slow
def test_stress_reports_rates_and_a_verdict(run, mildest_degradations):
    run("tiles", "Ribbons", "-o", "plain.png")
    run("stress", "plain.png", code=1)
    assert "nothing to test" in run.errors
    run("tiles", "Ribbons", "-o", "t.png", "--message", "hi", "--password", "p")
    (report,) = run("stress", "t.png", "--trials", "1", "--json")
    assert report["tests"]["JPEG"] == {"levels": [80], "rates": [1]}
    assert f"at least {report['smallest_print_mm']} mm" in report["verdict"]


def test_convert_and_inspect(run):
    assert run("convert", "Ribbons", "-o", "sent.tileset", "--json") == [{"output": "sent.tileset"}]
    (report,) = run("inspect", "sent.tileset", "--subset", "Weave", "--json")
    assert (report["variants"], report["tile_size"], report["pairs"]) == (4, [48, 48], [16, 16])
    assert report["bits_per_tile_uniform"] == pytest.approx(2)
    assert b"Loops, Weave" in run("inspect", "sent.tileset")


def test_the_demo_reads_every_copy(run):
    assert {record["status"] for record in run("demo", "--json")} == {"ok"}


def test_help_loads_neither_numba_nor_qt():
    command = [sys.executable, "-X", "importtime", "-m", "texstudio", "tiles", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--periodic" in done.stdout
    assert not any(name in done.stderr for name in ("numba", "PySide6"))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a display")
def test_without_a_display_the_window_is_refused_in_words(run, monkeypatch):
    for name in {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} & os.environ.keys():
        monkeypatch.delenv(name)
    run(code=2)
    assert "no display" in run.errors


def test_coat_takes_its_flags_and_needs_no_exemplar_to_be_read(run):
    flags = "--crop 0,0,128,128 --size 300x240 --method dots --order random --component y --frame"
    (made,) = run("coat", "cork", "-o", "c.png", "--message", "hé", *flags.split(), "--json")
    assert {"output", "seed", "seconds", "capacity_bytes"} <= made.keys()
    assert (made["size"], texstudio.load_image("c.png").shape) == ([300, 240], (252, 312, 3))
    (read,) = run("decode", "c.png", "--json")
    assert (read["text"], read["engine"]) == ("hé", "coat")
    assert read["corners"] == [[6, 6], [306, 6], [306, 246], [6, 246]]
    run("coat", "cork", "-o", "c.png", "--crop", "1,2,3", code=2)
    assert "40,10,256,256" in run.errors


def test_an_input_is_never_written_over_and_idle_flags_are_named(run, tmp_path):
    run("coat", "cork", "-o", "c.png", "--size", "64", "--order", "random")
    assert "--order has no effect without --method dots" in run.errors
    before = (tmp_path / "c.png").read_bytes()
    run("coat", "c.png", "-o", "./c.png", code=2)
    assert "would be lost" in run.errors and (tmp_path / "c.png").read_bytes() == before


def test_simulate_mixes_and_reports_its_figures(run):
    (made,) = run(
        "simulate", "cork", "oak", "--ratios", "30,70", "--size", "200x120", "-o", "m.png", "--json"
    )
    assert {"output", "seed", "seconds", "entropy_bits", "phrases"} <= made.keys()
    assert (made["size"], made["scheme"]) == ([200, 120], "smooth")
    assert made["shares"] == pytest.approx([0.3, 0.7], abs=0.02)
    run("simulate", "cork", "--size", "64", "-o", "m.png", "--message", "hé")
    assert "does not survive" in run.errors and run("decode", "m.png") == "hé".encode()
