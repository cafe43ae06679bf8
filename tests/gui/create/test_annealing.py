import csv

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt

import texstudio
from tests.support import material
from texstudio.gui.create.mask_dialog import MaskDialog
from texstudio.gui.pictures import from_qimage
from texstudio.output.save import save_image


@pytest.fixture
def annealer(user):
    user.switch_to("Annealing")
    user.create.panel.fields["size"].set_value((40, 40))
    assert user.finished().message is None
    return user


def test_a_message_has_its_own_curve_and_reads_back(annealer):
    fields = annealer.create.panel.fields
    fields["ipp"].set_value(12)
    fields["size"].set_value((192, 192))
    annealer.pick(annealer.create.panel.sources, 5)
    annealer.create.message.text.setPlainText("Spots")
    assert texstudio.decode(annealer.finished().result.image).text == "Spots"
    assert "Energy: message" in annealer.viewer.plot.curves


def test_the_plot_draws_the_runs_own_values_and_keeps_earlier_runs(annealer, tmp_path):
    plot, first = annealer.viewer.plot, annealer.finished().result.curves
    assert (
        plot.curves.keys() == first.keys() >= {"Energy", "Energy: 4x4", "Temperature", "Acceptance"}
    )
    for name, (steps, values) in first.items():
        assert np.array_equal(plot.curves[name].getOriginalDataset(), (steps, values))
    assert np.allclose(plot.curves["Energy"].getData()[1], np.log10(first["Energy"][1]))
    assert plot.curves["Energy"].getViewBox().viewRange()[1][1] < np.log10(
        2 * first["Energy"][1].max()
    )
    plot.log_values.click()
    assert np.array_equal(plot.curves["Energy"].getData()[1], first["Energy"][1])

    annealer.create.panel.fields["method"].set_value("climb")
    second = annealer.finished().result.curves
    assert np.array_equal(plot.earlier[-1].yData, first["Energy"][1])
    annealer.click(plot.forget_button)
    assert not plot.earlier

    annealer.answer_dialogs(tmp_path / "run.csv")
    annealer.window.commands["export_curves"].trigger()
    annealer.settle()
    rows = csv.DictReader((tmp_path / "run.csv").read_text().splitlines())
    assert [float(row["Energy"]) for row in rows] == second["Energy"][1].tolist()


def test_a_watched_run_is_reheated_quenched_smoothed_and_scrubbed(annealer, tmp_path):
    viewer = annealer.viewer

    def temperature():
        return viewer.plot.shown["Temperature"][1]

    def step():
        before = viewer.history.frames[-1].step
        annealer.press("step")
        annealer.wait(lambda: viewer.history.frames[-1].step > before)

    viewer.speed.setCurrentText("Normal")
    annealer.press("run")
    annealer.wait(lambda: viewer.history.frames and viewer.history.frames[-1].progress > 0.3)
    annealer.press("pause")
    step()
    for nudge, share in (("reheat", 1), ("quench", 0)):
        annealer.press(f"anneal.{nudge}")
        step()
        step()
        assert temperature()[-1] == pytest.approx(share * temperature()[0], rel=0.05)
    viewer.speed.setCurrentText("Instant")
    annealer.press("run")
    assert not annealer.finished().result.repeatable

    viewer.timeline.setValue(3)
    assert f"step {viewer.history.frames[3].step:,}" in viewer.status.text()
    assert len(np.unique(from_qimage(viewer.canvas.image)[..., 0])) == 2
    annealer.press("anneal.smooth")
    assert len(np.unique(from_qimage(viewer.canvas.image)[..., 0])) > 10
    annealer.answer_dialogs(tmp_path / "run.gif")
    annealer.window.commands["export_animation"].trigger()
    annealer.settle()
    assert Image.open(tmp_path / "run.gif").n_frames > 3


def test_samples_are_crossed_by_ctrl_click_and_restored_from_an_export(annealer, tmp_path):
    panel = annealer.create.panel
    annealer.pick(panel.sources, 3, Qt.KeyboardModifier.ControlModifier)
    panel.fields["weights"].sliders[1].setValue(10)
    made = annealer.finished()
    assert [each.name for each in made.parameters.samples] == ["Coral", "Maze"]
    assert made.parameters.weights == (50, 10)
    annealer.export(tmp_path / "cross.png")
    annealer.pick(panel.sources, 1)
    assert len(annealer.finished().parameters.samples) == 1
    annealer.window.open(tmp_path / "cross.png")
    annealer.settle()
    assert np.array_equal(annealer.finished().result.image, made.result.image)


def test_a_dropped_photo_shows_its_threshold_and_a_painted_mask_is_filled(annealer, tmp_path):
    panel = annealer.create.panel
    assert not panel.prepared.isVisible()
    save_image(tmp_path / "stones.jpg", material("Pebbles")[:40, :40])
    annealer.drop(tmp_path / "stones.jpg", on=panel.sources)
    annealer.finished()
    annealer.wait(panel.prepared.isVisible)
    assert set(np.unique(from_qimage(panel.prepared.pixmap().toImage()))) == {0, 255}

    annealer.click(panel.fields["mask"].button)
    dialog = annealer.window.findChild(MaskDialog)
    middle = dialog.editor.rect().center()
    annealer.bot.mousePress(dialog.editor, Qt.MouseButton.LeftButton, pos=middle)
    annealer.bot.mouseRelease(dialog.editor, Qt.MouseButton.LeftButton, pos=middle + QPoint(1, 1))
    annealer.click(dialog.fill_button)
    annealer.settle()
    made = annealer.finished()
    kept, (seen,) = made.parameters.mask.pixels == 0, made.engine.prepared_sources(made.parameters)
    assert 0.9 < kept.mean() < 1 and np.array_equal(made.result.image[kept], seen[kept])
