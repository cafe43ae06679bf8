import csv
from pathlib import Path

import pytest

import texstudio
from tests.output.placed_images import texture_widths

TILES = ("--", "tiles", "Ribbons")


def table(*rows):
    with Path("m.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("name", "message"), *rows])


def manifest():
    with Path("out/manifest.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def message(name, **options):
    return texstudio.decode(f"out/{name}.png", **options).text


@pytest.mark.parametrize("command", [TILES, ("--", "coat", "Oak", "--frame")])
def test_each_row_gives_a_texture_that_reads(run, command):
    table(("../../up", "007"), ("=cmd()", "=1+1"), ("", "🙂\nthird"))
    rows = run("batch", "m.csv", "-o", "out", "--json", *command)
    assert [Path(row["output"]).stem for row in rows] == ["______up", "_cmd__", "0003"]
    assert [texstudio.decode(row["output"]).text for row in rows] == ["007", "=1+1", "🙂\nthird"]
    assert sorted(map(str, Path().iterdir())) == ["m.csv", "out"]
    assert [row["message"] for row in manifest()] == ["007", "'=1+1", "🙂\nthird"]
    assert manifest()[1]["name"] == "'=cmd()"


def test_a_second_run_makes_only_what_is_missing_damaged_or_changed(run):
    def resumed(*flags):
        return [row["resumed"] for row in run("batch", "m.csv", "-o", "out", *TILES, *flags)]

    table(*zip("abcd", "1234", strict=True))
    assert resumed("--json") == [False] * 4
    Path("out/a.png").unlink()
    Path("out/b.png").write_bytes(Path("out/b.png").read_bytes()[:-40])
    table(*zip("abcde", "12x45", strict=True))
    assert resumed("--json") == [False, False, False, True, False]
    assert [message(name) for name in "abcde"] == list("12x45")
    assert resumed("--json", "--labels", "l.pdf") == [True] * 5
    assert resumed("--json", "--frame") == [False] * 5


def test_a_mistaken_or_partial_run_forgets_nothing(run):
    table(("a", "1"), ("b", "2"))
    run("batch", "m.csv", "-o", "out", *TILES)
    run("batch", "m.csv", "-o", "out", *TILES, "--size", "3", code=2)
    table(("a", "1"))
    run("batch", "m.csv", "-o", "out", *TILES)
    assert [row["status"] for row in manifest()] == ["ok", "earlier"]
    table(("a", "changed"), ("b", "2"))
    rows = run("batch", "m.csv", "-o", "out", *TILES, "--json")
    assert [row["resumed"] for row in rows] == [False, True] and "Replaced" in run.errors


def test_a_file_that_the_batch_did_not_make_is_kept_whatever_the_manifest_lists(run):
    table(("logo", ""))
    run("batch", "m.csv", "-o", "out", *TILES, code=2)
    Path("out/logo.png").write_text("mine")
    run("tiles", "Ribbons", "-o", "out/saved.png")
    for name in ("logo", "saved"):
        table((name, "m"))
        run("batch", "m.csv", "-o", "out", *TILES, code=2)
        assert "would be lost" in run.errors


def test_an_interrupted_batch_keeps_what_it_finished(run):
    def interrupt(frame):
        if frame.progress > 0.2:
            raise KeyboardInterrupt

    table(*((f"n{k}", f"m{k}") for k in range(30)))
    with pytest.raises(KeyboardInterrupt):
        texstudio.batch("m.csv", "out", "tiles", "Ribbons", watch=interrupt)
    done = {row["file"] for row in manifest() if row["status"] == "ok"}
    assert 6 < len(done) < 30
    assert {path.name for path in Path("out").iterdir()} == done | {"manifest.csv"}
    report = texstudio.batch("m.csv", "out", "tiles", "Ribbons")
    assert sum(row["resumed"] for row in report.rows) == len(done) and not report.failures


def test_a_row_that_fails_is_named_and_the_rest_are_made(run):
    table(("long", str(7**200)), ("empty", ""), ("short", "fits"))
    rows = run("batch", "m.csv", "-o", "out", "--json", *TILES, "--size", "16", code=2)
    assert [row["status"] for row in rows] == ["failed", "failed", "ok"]
    assert "Line 2: The message is" in run.errors and "Line 3: The message is empty" in run.errors
    assert "It fits in" in manifest()[0]["note"] and message("short") == "fits"


def test_a_password_keeps_messages_out_of_the_manifest_and_counts_for_resuming(run):
    table(("a", "secret"))
    for password in ("one", "two"):
        run("batch", "m.csv", "-o", "out", *TILES, "--password", password)
        assert message("a", password=password) == "secret"
    assert b"secret" not in Path("out/manifest.csv").read_bytes()


def test_a_seed_gives_what_the_engines_own_command_gives(run):
    table(("a", "same"))
    run("batch", "m.csv", "-o", "out", *TILES, "--seed", "5")
    run("tiles", "Ribbons", "--seed", "5", "--message", "same", "-o", "alone.png")
    assert Path("out/a.png").read_bytes() == Path("alone.png").read_bytes()


@pytest.mark.parametrize("name", ["a.png", "manifest.csv"])
@pytest.mark.parametrize("link", [False, True])
def test_other_files_and_links_are_not_written_over(run, name, link):
    table(("a", "m"))
    Path("out").mkdir()
    mine = Path("mine" if link else f"out/{name}")
    mine.write_text("mine")
    if link:
        Path("out", name).symlink_to(mine.absolute())
    run("batch", "m.csv", "-o", "out", *TILES, code=2)
    assert mine.read_text() == "mine" and name in run.errors


def test_labels_fill_pages_at_their_width(run):
    table(*((name, "m") for name in ["x" * 300, "\U0010fff0", *"abcde"]))
    flags = "--labels", "out/l.pdf", "--print-width", "8cm"
    run("batch", "m.csv", "-o", "out", *flags, *TILES, "--size", "15")
    assert texture_widths(Path("out/l.pdf").read_bytes()) == [[80] * 6, [80]]
    assert "show their number" in run.errors and "cut short" in run.errors


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "required"),
        (("--", "inspect", "Maze"), "one of tiles, coat"),
        ((*TILES, "--message", "m"), "--message cannot be used"),
        (("--labels", "l.png", *TILES), ".pdf"),
        (("--labels", "l.pdf", "--", "simulate", "Oak"), "would not survive"),
        (("--encoding", "none", *TILES), "'none' is unknown"),
        ((*TILES, "--pin", "0,0,nothing"), "nothing"),
    ],
)
def test_bad_usage_is_explained_once(run, flags, words):
    table(*[("a", "m")] * 9)
    run("batch", "m.csv", "-o", "out", *flags, code=2)
    assert run.errors.count("\n") == 1 and words in run.errors
