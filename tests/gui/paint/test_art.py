"""SVG tiles in the Paint tab."""

from unittest import mock

import pytest

from tests.gui.paint.test_painter import Artist
from tests.vector.svg_samples import RED, pipe, write_pipes
from texstudio import load_tileset
from texstudio.gui.paint import art_commands


@pytest.fixture
def desktop(monkeypatch):
    """Stands in for the ways in which other programs are started."""
    desktop = mock.Mock(**{"startDetached.return_value": (True, 1)})
    for name in ("QProcess", "QDesktopServices"):
        monkeypatch.setattr(art_commands, name, desktop)
    return desktop


def test_svg_tiles_are_dropped_edited_outside_and_painted_over(
    user, tmp_path, desktop, monkeypatch
):
    artist = Artist(user)
    workspace, notice, commands = artist.workspace, artist.tab.notice, artist.tab.tiles.art_actions
    user.drop(folder := write_pipes(tmp_path / "pipes", "blank", "line"))
    more = write_pipes(tmp_path / "more", "end", "turn")
    (more / "broken.svg").write_text("<svg")
    user.drop(*sorted(more.iterdir()), on=artist.canvas)
    user.wait(lambda: "broken.svg" in notice.text)
    assert list(workspace.draft.by_name) == ["blank", "line", "end", "turn"]

    user.answer_dialogs(write_pipes(more, "tee") / "tee.svg")
    commands["replace"].trigger()
    user.wait(lambda: workspace.draft.by_name["turn"].art == (pipe("tee"),))
    artist.do("undo")

    file = folder / "tiles/turn.svg"
    for inkscape, words in (("inkscape", "in Inkscape"), (None, "your drawing program")):
        monkeypatch.setattr(art_commands, "find_inkscape", lambda found=inkscape: found)
        commands["edit"].trigger()
        user.wait(lambda words=words: words in notice.text)
    desktop.startDetached.assert_called_once_with("inkscape", [str(file)])
    assert desktop.openUrl.call_args.args[0].toLocalFile() == file.parent.as_posix()

    (tmp_path / "saving").write_text(pipe("turn", "red"))
    (tmp_path / "saving").replace(file)
    user.wait(lambda: "Reloaded turn.svg" in notice.text)
    assert tuple(workspace.tile.images[0][0, 32]) == RED

    artist.stroke((5, 50))
    user.wait(lambda: "no vector art any more" in notice.text)
    assert not workspace.tile.art and not commands["edit"].isEnabled()
    artist.do("undo")
    artist.do("save_set")
    user.settle()
    assert load_tileset(folder).by_name["turn"].art == (pipe("turn", "red"),)

    user.press("use_set")
    user.wait(lambda: user.create.isVisible() and user.create.panel.sources.current.name == "pipes")
    assert user.create.panel.sources.current.source.includes(load_tileset(folder))
