from pathlib import Path

import pytest

import texstudio
from tests.support import LINK, guide_picture
from texstudio.output.save import save_image


def test_a_code_is_made_and_read(run):
    (made,) = run("tiles", "Upstream", "--qr", LINK, "-o", "code.png", "--json")
    assert made["retouched"] == 0 and made["qr"].keys() == {"version", "level", "mask"}
    assert run("decode", "code.png") == LINK.encode()
    (read,) = run("decode", "code.png", "--tileset", "Upstream", "--json")
    assert (read["engine"], read["text"]) == ("qr", LINK)


def test_guide_is_another_name_for_target(run):
    save_image("disc.png", guide_picture())
    for flag in ("guide", "target"):
        run(
            "anneal",
            "Maze",
            f"--{flag}",
            "disc.png",
            "--size",
            "24",
            "--seed",
            "1",
            "-o",
            f"{flag}.png",
        )
    assert Path("guide.png").read_bytes() == Path("target.png").read_bytes()


def test_a_slider_without_its_guide_is_warned_of(run):
    run("tiles", "Lagoon", "--likeness", "9", "--safety", "9", "--size", "4", "-o", "plain.png")
    assert "--likeness has no effect without --guide or --lettering." in run.errors
    assert "--safety has no effect without --qr." in run.errors


def test_a_batch_makes_each_row_a_code_and_resumes(run):
    Path("m.csv").write_text(f"name,message\na,{LINK}\nb,007\n")
    command = "batch", "m.csv", "-o", "out", "--json", "--", "tiles", "Lagoon"
    assert not any(row["resumed"] for row in run(*command, "--qr", "--safety", "60"))
    assert not run.errors
    readings = [texstudio.decode(f"out/{name}.png") for name in "ab"]
    assert [(each.engine, each.text) for each in readings] == [("qr", LINK), ("qr", "007")]
    assert all(row["resumed"] for row in run(*command, "--qr", "--safety", "60"))
    assert not any(row["resumed"] for row in run(*command, "--safety", "60"))
    assert texstudio.decode("out/b.png").engine == "tiles"


def test_a_batch_hides_each_row_beside_one_code(run):
    Path("m.csv").write_text("name,message\na,serial 1\n")
    run("batch", "m.csv", "-o", "out", "--", "tiles", "Lagoon", "--qr", LINK)
    reading = texstudio.decode("out/a.png")
    assert (reading.text, reading.others[0].text) == ("serial 1", LINK)


@pytest.mark.parametrize(
    ("engine", "source", "options", "words"),
    [
        ("tiles", "Lagoon", {"password": "x"}, "takes no password"),
        ("tiles", "Lagoon", {"qr": LINK}, "must not give another"),
        ("tiles", "Lagoon", {"lettering": "A"}, "cannot be used with a QR code"),
        ("simulate", "Oak", {}, "cannot form a QR code"),
    ],
)
def test_a_public_batch_refuses_what_no_code_can_have(tmp_path, engine, source, options, words):
    (tmp_path / "m.csv").write_text("message\n1\n")
    with pytest.raises(texstudio.InputError, match=words):
        texstudio.batch(
            tmp_path / "m.csv", tmp_path / "out", engine, source, public=True, **options
        )
    assert not (tmp_path / "out").exists()


def test_a_locked_message_is_not_answered_with_the_codes_text(run):
    run("tiles", "Lagoon", "--qr", LINK, "--message", "inside", "--password", "p", "-o", "both.png")
    assert run("decode", "both.png", code=1) == b""
    assert f"also has a QR code: {LINK}" in run.errors and "needs a password" in run.errors
    assert run("decode", "both.png", "--password", "p") == b"inside"


def test_a_message_that_cannot_be_opened_is_not_answered_with_the_codes_text(run, monkeypatch):
    def refuse(data):
        raise texstudio.InputError("The message is damaged.")

    run("tiles", "Lagoon", "--qr", LINK, "--message", "a" * 200, "-o", "both.png")
    monkeypatch.setattr("texstudio.message.envelope._inflate", refuse)
    assert run("decode", "both.png", code=2) == b""
    assert f"also has a QR code: {LINK}" in run.errors and "is damaged" in run.errors
