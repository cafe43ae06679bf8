import pytest

import texstudio
from tests.support import tile, unconstrained_set
from texstudio.engines.library import Role
from texstudio.gui import dialogs, library_dialog
from texstudio.gui.library_dialog import LibraryDialog
from texstudio.tileset.library import add_to_library

TILESET = unconstrained_set(*(tile(name, seed) for seed, name in enumerate("abcd")))


@pytest.fixture
def made():
    add_to_library(TILESET)
    return texstudio.tiles(TILESET, message="hi")


def select(dialog, *roles):
    dialog.list.clearSelection()
    for role in roles:
        dialog.list.topLevelItem([item.role for item in dialog.items].index(role)).setSelected(True)


def test_sources_and_snapshots_are_listed_and_removed_after_a_warning(made, user, monkeypatch):
    asked, answers = [], [False, True, True]
    monkeypatch.setattr(dialogs, "confirm", lambda *words: asked.append(words) or answers.pop(0))
    monkeypatch.setattr(library_dialog, "move_to_trash", lambda path: False)
    sources = user.create.panel.sources
    user.pick(sources, [entry.name for entry in sources.entries].index("Free"))
    user.finished()
    user.window.commands["library"].trigger()
    dialog = user.window.findChild(LibraryDialog)
    user.wait(lambda: dialog.items)
    assert {"Free", "Ribbons", "Oak", "Maze"} <= {item.name for item in dialog.items}

    select(dialog, Role.SHIPPED)
    assert not dialog.remove_button.isEnabled()
    select(dialog, Role.OWN)
    user.wait(lambda: not dialog.preview.pixmap().isNull())
    assert "Every message will still read" in dialog.consequences.text()
    select(dialog, Role.OWN, Role.MESSAGE_SNAPSHOT)
    user.click(dialog.remove_button)
    assert "“Free” will stop reading" in asked[0][2]
    assert texstudio.decode(made.image).text == "hi"

    user.click(dialog.remove_button)
    assert "Delete for good" in asked[2][1]
    assert {item.role for item in dialog.items} == {Role.SHIPPED}
    assert "Free" not in [entry.name for entry in sources.entries]
    assert user.finished().parameters.tileset.name == sources.current.name
    assert texstudio.decode(made.image).status == "none"
