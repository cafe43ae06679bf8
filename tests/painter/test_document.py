import os
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import texstudio
from tests.support import random_image, shipped_tileset
from texstudio import (
    InputError,
    Placed,
    Rule,
    Symmetry,
    load_image,
    load_tileset,
    recovery,
    save_tileset,
)
from texstudio.engines.tasks import finish
from texstudio.folders import bundled
from texstudio.output.save import save_image
from texstudio.painter.document import Document, SaveRequest, UndoStep, open_document
from texstudio.painter.preview import preview
from texstudio.painter.recovery import recover, write_copy
from texstudio.painter.reloading import apply_change, changes_in, stamps_in
from texstudio.painter.templates import TEMPLATES, from_template
from texstudio.tileset import edits, library
from texstudio.tileset.editing_state import METHODS
from texstudio.tileset.rules import with_rules
from texstudio.tileset.storage import write_tileset

NAMES = st.sampled_from(["a", "A", "a 1", "../up", 'q"<&>', "é\n!", "", "bend"])


def random_edit(draw, draft):
    def placed():
        tile = draw(st.sampled_from(draft.tiles))
        return Placed(tile.name, draw(st.sampled_from(tile.symmetry.poses)))

    name, number, flag = placed().tile, draw(st.integers(0, 7)), draw(st.booleans())
    image = random_image(number, draft.tile_size)
    options = [
        lambda: edits.set_image(draft, placed(), np.maximum(image, image[::-1]) if flag else image),
        lambda: edits.set_weight(draft, name, draw(st.floats(0, 100))),
        lambda: edits.set_symmetry(draft, name, draw(st.sampled_from([None, *Symmetry]))),
        lambda: edits.set_label(draft, name, number, draw(st.integers(0, 2))),
        lambda: edits.set_method(draft, draw(st.sampled_from(list(METHODS)))),
        lambda: edits.set_pair(draft, Rule(placed(), placed(), number > 3), flag),
        lambda: edits.set_pins(draft, [(number, 1)], placed() if flag else None),
        lambda: edits.set_design(
            draft, tolerance=9 * number, palette=((number, 2, 3, 255 - flag),)
        ),
        lambda: edits.add_plain_tile(draft),
        lambda: edits.duplicate_tile(draft, name),
        lambda: edits.remove_tiles(draft, [name]),
        lambda: edits.rename_tile(draft, name, draw(NAMES)),
        lambda: edits.rename(draft, draw(NAMES)),
        lambda: edits.set_member(draft, draw(NAMES), name, flag),
    ]
    return options[draw(st.integers(0, len(options) - 1))]()


def state_of(draft):
    """The draft's state by value, so that an edit which wrote into an earlier draft would show."""
    tileset = with_rules(replace(draft))
    design = replace(tileset.design, labels=dict(tileset.design.labels))
    return tileset.name, tileset.fingerprint, tileset.default_subset, design


@st.composite
def edited_documents(draw):
    document = Document(from_template(draw(st.sampled_from(list(TEMPLATES))), 8))
    states = [state_of(document.draft)]
    for _ in range(draw(st.integers(1, 14))):
        with suppress(InputError):
            document.record(UndoStep(random_edit(draw, document.draft)))
            states.append(state_of(document.draft))
    return document, states


@given(edited_documents())
def test_undoing_any_edits_restores_each_state_and_redoing_repeats_it(edited):
    document, states = edited
    for state in states[-2::-1]:
        assert document.undo() and state_of(document.draft) == state
    assert not (document.undo() or document.modified)
    for state in states[1:]:
        assert document.redo() and state_of(document.draft) == state
    assert not document.redo()


@given(edited=edited_documents(), target=st.sampled_from(["set", "set.tileset"]))
def test_saving_then_loading_changes_nothing(tmp_path_factory, edited, target):
    document, states = edited
    path = tmp_path_factory.mktemp("saved") / target
    save_tileset(from_template("Pipes", 8), path)
    SaveRequest(document.draft, path, False, None).save()
    assert load_tileset(path).fingerprint == states[-1][1]
    assert state_of(open_document(path).draft) == states[-1]


def test_a_gesture_is_one_step_unless_it_was_saved_midway():
    document = Document(shipped_tileset())
    for weight in (2, 3, 4):
        document.record(
            UndoStep(edits.set_weight(shipped_tileset(), "bend", weight), merge_key="weight")
        )
        document.saved = document.draft if weight == 3 else document.saved
    assert document.undo() and not document.modified
    assert document.undo() and document.draft is shipped_tileset()


def test_a_shipped_set_is_edited_as_a_copy_whose_file_follows_its_name(home):
    document = open_document(bundled("tilesets") / "Ribbons")
    document.mark_saved(document.draft, document.save_request().save())
    assert document.path == home / "tilesets" / "Ribbons copy.tileset"
    document.record(UndoStep(edits.rename(document.draft, "Lagoon")))
    document.save_request().save()
    assert [path.name for path in (home / "tilesets").iterdir()] == ["Lagoon 2.tileset"]


def test_a_print_from_elsewhere_still_reads_after_an_edit(tmp_path, monkeypatch):
    path = tmp_path / "Mine.tileset"
    save_tileset(from_template("Pipes", 8), path)
    image = texstudio.tiles(path, message="before").image
    monkeypatch.setenv("TEXTURE_STUDIO_HOME", str(tmp_path / "another machine"))
    document = open_document(path)
    document.record(UndoStep(edits.remove_tiles(document.draft, ["empty", "tee"])))
    document.save_request().save()
    assert texstudio.decode(image, tileset=path).text == "before"


def test_a_folder_of_pngs_is_saved_in_place_and_follows_another_editor(tmp_path):
    for k in range(2):
        save_image(tmp_path / f"{k}.png", random_image(k))
    document = open_document(tmp_path)
    document.record(UndoStep(edits.set_image(document.draft, Placed("0"), random_image(5))))
    document.save_request().save()
    assert np.array_equal(load_image(tmp_path / "0.png", keep_alpha=True), random_image(5))
    assert sorted(path.name for path in tmp_path.rglob("*.*")) == ["0.png", "1.png", "tileset.json"]

    seen, draft = stamps_in(tmp_path), document.draft
    (tmp_path / "1.png").write_bytes(b"\x89PNG, half written")
    seen, changes = changes_in(tmp_path, seen, draft.tile_size)
    assert changes == []
    for name, image in (
        ("1", random_image(6)),
        ("new", random_image(7)),
        ("poster", random_image(8, (9, 9))),
    ):
        save_image(tmp_path / f"{name}.png", image)
    for change in changes_in(tmp_path, seen, draft.tile_size)[1]:
        draft = apply_change(draft, change)
    assert np.array_equal(
        [tile.images[0] for tile in draft.tiles], [random_image(k) for k in (5, 6, 7)]
    )


@pytest.mark.parametrize("saved_since", [False, True])
def test_recovered_work_belongs_to_its_file_unless_that_was_saved_since(tmp_path, saved_since):
    origin, copy = tmp_path / "a.tileset", recovery.copy_path("left", ".tileset")
    origin.touch()
    write_copy(copy, shipped_tileset(), origin)
    os.utime(origin, (0, copy.stat().st_mtime + (9 if saved_since else -9)))
    document = recover(copy, recovery.copy_path("mine", ".tileset"))
    assert (document.path, document.modified) == (None if saved_since else origin, True)
    assert recovery.copies(".tileset") == [recovery.copy_path("mine", ".tileset")]


def test_conflicting_pins_are_both_marked_and_the_others_kept():
    draft = from_template("Pipes", 8)
    for cell, name in (((1, 1), "cross"), ((2, 1), "empty"), ((5, 5), "cross"), ((40, 0), "tee")):
        draft = edits.set_pins(draft, [cell], Placed(name))
    made = finish(preview(draft, None, 8, 1))
    assert sorted(made.marks) == [(1, 1), (2, 1)] and "Pins conflict" in made.error_text
    assert made.shown.placed[made.grid[5, 5]] == Placed("cross")


def test_only_versions_that_the_painter_did_not_write_become_snapshots(tmp_path, home):
    path, theirs = tmp_path / "a.tileset", from_template("Truchet", 8)
    save_tileset(from_template("Pipes", 8), path)
    document = open_document(path)
    for weight in (5, 6, 7):
        if weight == 7:
            write_tileset(theirs, path)
        document.record(UndoStep(edits.set_weight(document.draft, "end", weight)))
        document.mark_saved(document.draft, document.save_request().save())
    assert len(list((home / "snapshots").iterdir())) == 2
    assert library.find_tileset(theirs.fingerprint)


@pytest.mark.parametrize("message", [None, "hidden"])
def test_an_opened_snapshot_is_never_saved_over(tmp_path, message):
    texstudio.tiles(from_template("Pipes", 8), message=message).save(tmp_path / "a.png")
    (snapshot,) = *library.snapshots(), *library.recipe_snapshots()
    assert open_document(snapshot).path is None


def test_a_damaged_copy_is_set_aside():
    write_copy(copy := recovery.copy_path("left", ".tileset"), shipped_tileset(), None)
    copy.write_bytes(b"junk")
    with pytest.raises(InputError, match=r"left\.damaged"):
        recover(copy, recovery.copy_path("mine", ".tileset"))
    assert recovery.copies(".tileset") == []
