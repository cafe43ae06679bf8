import pytest

import texstudio
from texstudio.gui.create.batch_dialog import BatchDialog


@pytest.mark.slow
def test_a_dropped_table_is_made_stopped_and_resumed_with_the_windows_password(user, tmp_path):
    rows = "".join(f"<b>{k};message {k}\n" for k in range(24))
    (tmp_path / "lots.csv").write_text(f"Name;Message\n{rows}", "utf-16")
    user.create.message.password.setText("sesame")
    user.drop(tmp_path / "lots.csv")
    dialog, folder = user.create.findChild(BatchDialog), tmp_path / "lots textures"
    user.click(dialog.start)
    user.wait(lambda: any(folder.glob("*.png")))
    user.click(dialog.start)
    user.settle()
    made = len(list(folder.glob("*.png")))
    assert made < 24 and dialog.start.text() == "Start"

    dialog.labels.setChecked(True)
    user.click(dialog.start)
    user.wait(lambda: dialog.report)
    assert f"24 of 24 made and read back, {made} of them by an earlier" in dialog.status.text()
    assert dialog.rows.model().index(0, 1).data() == "message 0"
    assert dialog.rows.model().index(23, 2).data() == "Made and read back"
    assert texstudio.decode(folder / "_b_23.png", password="sesame").text == "message 23"
    assert (folder / "labels.pdf").read_bytes().startswith(b"%PDF")


def test_a_bad_table_is_explained_in_place_and_read_again_on_start(user, tmp_path):
    (tmp_path / "bad.csv").write_text("text\nhello")
    user.drop(tmp_path / "bad.csv")
    dialog = user.create.findChild(BatchDialog)
    assert "no column headed" in dialog.status.text()
    (tmp_path / "bad.csv").write_text("message\nmended")
    user.click(dialog.start)
    user.wait(lambda: dialog.report)
    assert texstudio.decode(tmp_path / "bad textures/0001.png").text == "mended"
