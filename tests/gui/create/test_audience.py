import pytest
from PySide6.QtCore import QPoint, Qt

import texstudio
from tests.support import LINK, guide_picture, likeness, qr_texts
from texstudio.gui.create.batch_dialog import BatchDialog
from texstudio.gui.create.stress_dialog import StressDialog
from texstudio.output.save import save_image


def choose(user, button):
    user.bot.mouseClick(button, Qt.MouseButton.LeftButton, pos=QPoint(8, button.height() // 2))


@pytest.fixture
def public(user):
    """The user has typed a link, and then chosen that anyone should read it."""
    user.create.message.text.setPlainText(LINK)
    choose(user, user.create.message.audience.anyone)
    return user


def test_the_typed_text_follows_the_choice_of_its_reader(public, tmp_path):
    message = public.create.message
    assert qr_texts(public.finished().result.image) == [LINK] and not message.password.isVisible()
    public.export(tmp_path / "code.png")
    assert not public.viewer.notice.offer_button.isVisible()
    choose(public, message.audience.hidden)
    assert public.finished().message.data == LINK.encode()
    assert not qr_texts(public.finished().result.image)
    public.window.open(tmp_path / "code.png")
    public.settle()
    assert message.audience.anyone.isChecked() and public.finished().parameters.qr == LINK


def test_a_message_with_a_password_never_becomes_public(user):
    message = user.create.message
    message.text.setPlainText("secret")
    message.password.setText("sesame")
    choose(user, message.audience.anyone)
    creation = user.finished()
    assert creation.parameters.qr is None and creation.message is None
    choose(user, message.audience.hidden)
    assert user.finished().message.data == b"secret"


def test_both_at_once_and_an_engine_without_codes(public):
    message = public.create.message
    choose(public, message.audience.both)
    message.text.setPlainText("serial 7")
    reading = texstudio.decode(public.finished().result.image)
    assert (reading.text, reading.others[0].text) == ("serial 7", LINK)
    assert message.usage.text().startswith("8 of ")
    public.switch_to("LZ")
    assert not message.audience.anyone.isEnabled() and message.audience.hidden.isChecked()
    public.switch_to("Tiles")
    assert public.finished().parameters.qr == LINK


def test_a_code_is_tested_and_made_in_a_batch(public, tmp_path, mildest_degradations):
    public.finished()
    public.press("test")
    dialog = public.create.findChild(StressDialog)
    public.wait(lambda: dialog.button.text() == "Close")
    assert "All of this is simulated" in dialog.verdict.text()
    public.click(dialog.button)
    (tmp_path / "lots.csv").write_text("message\nlot 1")
    public.drop(tmp_path / "lots.csv")
    batch = public.create.findChild(BatchDialog)
    public.click(batch.start)
    public.wait(lambda: batch.report)
    assert qr_texts(texstudio.load_image(tmp_path / "lots textures/0001.png")) == ["lot 1"]


def test_exporting_hidden_tiles_offers_their_tileset(user, tmp_path):
    user.create.message.text.setPlainText("hidden")
    tileset, notice = user.finished().parameters.tileset, user.viewer.notice
    (tmp_path / f"{tileset.name}.tileset").write_text("someone else's")
    user.export(tmp_path / "card.png")
    assert f"needs the tileset {tileset.name}" in notice.text
    user.click(notice.offer_button)
    user.settle()
    (saved,) = set(tmp_path.glob("*.tileset")) - {tmp_path / f"{tileset.name}.tileset"}
    assert (
        texstudio.load_tileset(saved).fingerprint == tileset.fingerprint
        and saved.name in notice.text
    )
    assert (tmp_path / f"{tileset.name}.tileset").read_text() == "someone else's"


def test_a_dropped_picture_guides_and_brings_its_slider(user, tmp_path):
    fields = user.create.panel.fields
    assert not fields["likeness"].isVisible()
    save_image(tmp_path / "disc.png", guide_picture())
    user.drop(tmp_path / "disc.png", on=fields["guide"])
    assert likeness(user.finished().result.image, guide_picture()) > 0.8
    user.bot.keyClick(fields["likeness"].slider, Qt.Key.Key_Home)
    assert fields["likeness"].isVisible() and user.finished().parameters.likeness == 0
    user.click(fields["guide"].remove_button)
    user.bot.keyClicks(fields["lettering"].line, "Hi")
    assert user.finished().parameters.lettering == "Hi" and fields["likeness"].isVisible()
