"""An open folder of SVG tiles that another program edits."""

import os

import numpy as np
import pytest

from tests.vector.svg_samples import PIPES, RED, pipe, svg, write_pipes
from texstudio import InputError, Placed, load_tileset, save_tileset
from texstudio.output.save import save_image
from texstudio.painter.document import UndoStep, open_document
from texstudio.painter.reloading import apply_changes, changes_in, stamps_in
from texstudio.tileset import edits, library
from texstudio.vector.svg_rendering import render
from texstudio.vector.svg_sanitising import sanitise


class Folder:
    def __init__(self, path):
        self.path, self.document, self.seen = path, open_document(path), stamps_in(path)

    def reload(self):
        draft = self.document.draft
        self.seen, changes = changes_in(self.path, self.seen, draft.tile_size)
        self.document.record(UndoStep(apply_changes(draft, changes)))
        return self.document.draft

    def save(self):
        save(self.document)
        self.seen = stamps_in(self.path)


def save(document):
    document.mark_saved(document.draft, document.save_request().save())


@pytest.fixture(params=["loose", "with a manifest"])
def folder(request, tmp_path):
    folder = Folder(write_pipes(tmp_path))
    if request.param != "loose":
        folder.save()
    return folder


def test_a_save_by_renaming_is_reloaded_and_the_file_stays_the_tiles_own(folder):
    line, before = folder.path / "line.svg", folder.document.draft
    line.rename(folder.path / "line.svg~")
    (folder.path / ".line.svg").write_text(pipe("line", "red"))
    assert folder.reload() is before
    (folder.path / ".line.svg").rename(line)
    (folder.path / "new.svg").write_text(pipe("end", "lime"))
    assert tuple(folder.reload().by_name["line"].images[0][32, 32]) == RED
    folder.save()
    assert {path.parent for path in folder.path.rglob("*.svg")} == {folder.path}
    (folder.path / "new.svg").write_text(pipe("end", "red"))
    assert tuple(load_tileset(folder.path).by_name["new"].images[0][5, 32]) == RED


def test_a_half_written_file_waits_and_a_broken_one_is_reported_once(folder):
    line, before = folder.path / "line.svg", folder.document.draft
    line.write_text(pipe("line")[:150])
    assert folder.reload() is before
    os.utime(line, (1, 1))
    with pytest.raises(InputError, match=r"line\.svg.*not reloaded"):
        folder.reload()
    assert folder.reload() is before


def test_a_refused_file_holds_back_no_other(folder):
    (folder.path / "end.svg").write_text(svg("", 'viewBox="0 0 2 1"'))
    os.utime(folder.path / "end.svg", (1, 1))
    (folder.path / "tee.svg").write_text(pipe("tee", "red"))
    reloaded, refused = folder.reload().notes
    assert reloaded == "Reloaded tee.svg." and "same proportions" in refused


def test_an_exported_png_keeps_the_art_and_a_painted_one_ends_it(folder):
    png = next(folder.path.rglob("turn.png"), folder.path / "turn.png")
    (folder.path / "turn.svg").write_text(text := pipe("turn", "red"))
    save_image(png, image := render(sanitise(text, "art"), (64, 64)))
    assert folder.reload().by_name["turn"].art == (text,)
    image[50, 5] = RED
    save_image(png, image)
    assert edits.lost_art(folder.document.draft, folder.reload()) == ["turn"]


def test_art_that_is_painted_over_stays_in_a_snapshot(tmp_path):
    save_tileset(load_tileset(write_pipes(tmp_path / "pipes")), tmp_path / "a.tileset")
    save(document := open_document(tmp_path / "a.tileset"))
    red = np.full((64, 64, 4), RED, np.uint8)
    document.record(UndoStep(edits.set_image(document.draft, Placed("end"), red)))
    save(document)
    assert load_tileset(tmp_path / "a.tileset").by_name["end"].art == ()
    (snapshot,) = map(load_tileset, library.snapshots())
    assert [tile.art for tile in snapshot.tiles] == [(pipe(name),) for name in PIPES]
