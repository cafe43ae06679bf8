import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt

from tests.support import random_image
from texstudio.engines.registry import ENGINES
from texstudio.gui.create.choices_dialog import ChoicesDialog
from texstudio.gui.pictures import from_qimage
from texstudio.output.save import save_image


@pytest.fixture
def mixer(user):
    user.switch_to("LZ")
    user.create.panel.fields["size"].set_value((128, 128))
    user.finished()
    return user


def test_a_mixture_is_laid_phrase_by_phrase_tinted_and_swept(mixer, tmp_path):
    panel, viewer = mixer.create.panel, mixer.viewer
    mixer.pick(panel.sources, 3, Qt.KeyboardModifier.ControlModifier)
    panel.fields["ratios"].sliders[0].setValue(25)
    figures = mixer.finished().result.figures
    assert figures["shares"] == pytest.approx([1 / 3, 2 / 3], abs=0.02)
    assert f"surprise {figures['entropy_bits']:,.0f} bits" in viewer.status.text()
    mixer.press("simulate.tint")
    tinted = from_qimage(viewer.canvas.image).astype(int)
    assert (tinted[..., 0] > tinted[..., 1] + 20).mean() == pytest.approx(2 / 3, abs=0.05)
    for step in (1, 2):
        mixer.press("step")
        mixer.wait(lambda step=step: [f.step for f in viewer.history.frames][-1:] == [step])
    panel.fields["sweep"].set_value(4)
    assert mixer.finished().result.image.shape == (128, 512, 3)
    assert panel.fields["size"].value() == (128, 128)
    mixer.answer_dialogs(tmp_path / "sweep.gif")
    mixer.window.commands["export_animation"].trigger()
    mixer.settle()
    assert Image.open(tmp_path / "sweep.gif").n_frames == 6


def test_all_schemes_are_compared_and_one_is_picked(mixer):
    mixer.press("simulate.schemes")
    dialog = mixer.window.findChild(ChoicesDialog)
    mixer.wait(lambda: len(dialog.results) == 6)
    basic, bits = (dialog.results[name].figures["entropy_bits"] for name in ("basic", "vectors"))
    assert f"{basic - bits:,.0f} fewer bits" in dialog.buttons["vectors"].text()
    mixer.click(dialog.buttons["vectors"])
    assert mixer.finished().result.figures["entropy_bits"] == bits


def test_a_message_from_another_engine_waits_to_be_asked_for(user):
    user.bot.keyClicks(user.create.message.text, "left over")
    user.finished()
    user.switch_to("LZ")
    user.create.panel.fields["size"].set_value((128, 128))
    made = user.finished()
    assert (made.message, made.parameters.scheme) == (None, "smooth")
    assert "not in this texture" in user.viewer.notice.text
    user.click(user.viewer.notice.offer_button)
    made = user.finished()
    assert (made.message.data, made.parameters.scheme) == (b"left over", "basic")


def test_a_message_picks_basic_says_that_it_is_fragile_and_reads_back(mixer, tmp_path):
    mixer.bot.keyClicks(mixer.create.message.text, "files only")
    made = mixer.finished()
    assert "does not survive printing" in mixer.viewer.notice.text
    scheme = mixer.create.panel.fields["scheme"]
    assert (scheme.value(), scheme.isEnabled()) == ("basic", False)
    mixer.export(tmp_path / "lz.png")
    mixer.create.message.text.clear()
    assert mixer.finished().parameters.scheme == "smooth"
    mixer.bot.keyClicks(mixer.create.message.text, "files only")
    mixer.drop(tmp_path / "lz.png")
    assert mixer.read.cards[0].reading.text == "files only"
    mixer.window.open(tmp_path / "lz.png")
    mixer.settle()
    assert mixer.create.panel.fields["scheme"].value() == "basic"
    assert np.array_equal(mixer.finished().result.image, made.result.image)


def test_an_exemplar_added_for_coating_is_offered_here_too(user, tmp_path):
    save_image(tmp_path / "Mine.png", random_image(1, (40, 40)))
    user.create.add_source(ENGINES["coat"], tmp_path / "Mine.png")
    user.settle()
    user.switch_to("LZ")
    user.settle()
    assert [entry.name for entry in user.create.panel.sources.entries].count("Mine") == 1
