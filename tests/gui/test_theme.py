"""What the style sheet draws, in both themes, judged by WCAG's contrast ratio."""

import numpy as np
import pytest
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QLineEdit,
    QListWidget,
    QMenu,
    QPushButton,
    QSpinBox,
    QToolButton,
)

from texstudio.gui.pictures import from_qimage
from texstudio.gui.theme import apply_theme
from texstudio.gui.widgets import named, panel, row

TEXT, OUTLINE = 4.5, 3.0
"""The least contrast that WCAG 2 asks of text, and of a control's state."""
INK = "█"
"""A full block, so that the text's own colour shows in spite of anti-aliasing."""


@pytest.fixture(autouse=True, params=["light", "dark"])
def themed(qapp, request):
    QApplication.setStyle("Fusion")
    apply_theme(request.param == "dark", ())


def luminance(widget, box=None):
    image = widget.grab(box) if box else widget.grab()
    srgb = from_qimage(image.toImage())[..., :3] / 255
    linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
    return linear @ (0.2126, 0.7152, 0.0722)


def contrast(a, b):
    return (np.maximum(a, b) + 0.05) / (np.minimum(a, b) + 0.05)


def assert_legible_and_marked(widget, highlighted, other):
    boxes = ((box & widget.rect()).adjusted(3, 3, -3, -3) for box in (highlighted, other))
    marked, plain = (luminance(widget, box) for box in boxes)
    assert contrast(marked, np.median(marked)).max() >= TEXT
    assert np.median(marked) != np.median(plain)


def shown(qtbot, *widgets):
    holder = panel(row(*widgets, margin=4))
    qtbot.addWidget(holder)
    holder.show()
    return holder


def test_the_highlighted_row_of_a_drop_down_can_be_read(qtbot):
    box = QComboBox()
    box.addItems([INK] * 3)
    holder = shown(qtbot, box)
    with qtbot.waitExposed(holder):
        box.showPopup()
    view = box.view()
    rows = (view.visualRect(box.model().index(k, 0)) for k in (0, 1))
    assert_legible_and_marked(view.viewport(), *rows)
    box.hidePopup()


def test_the_highlighted_row_of_a_menu_can_be_read(qtbot):
    menu = QMenu()
    qtbot.addWidget(menu)
    actions = [menu.addAction(INK) for _ in range(2)]
    menu.show()
    menu.setActiveAction(actions[0])
    assert_legible_and_marked(menu, *map(menu.actionGeometry, actions))


@pytest.mark.parametrize("role", ["", "findings", "gallery"])
def test_the_chosen_row_of_a_list_can_be_read(qtbot, role):
    rows = named(QListWidget(), "Rows", role=role)
    rows.addItems([INK] * 2)
    rows.setCurrentRow(0)
    holder = shown(qtbot, rows)
    boxes = (rows.visualItemRect(rows.item(k)) for k in (0, 1))
    corner = rows.viewport().mapTo(holder, rows.viewport().rect().topLeft())
    assert_legible_and_marked(holder, *(box.translated(corner) for box in boxes))


@pytest.mark.parametrize("role", ["", "flat", "roomy"])
def test_a_checked_tool_button_stands_out(qtbot, role):
    button = named(QToolButton(checkable=True), "Tool", role=role, focusPolicy=0)
    holder = shown(qtbot, button)
    unchecked = luminance(holder)
    button.setChecked(True)
    assert contrast(luminance(holder), unchecked).max() >= OUTLINE


@pytest.mark.parametrize("kind", [QLineEdit, QSpinBox, QDoubleSpinBox, QComboBox, QPushButton])
def test_a_disabled_field_loses_its_background(qtbot, kind):
    holder = shown(qtbot, field := kind())
    enabled = np.median(luminance(holder, field.geometry()))
    field.setEnabled(False)
    assert enabled != np.median(luminance(holder, field.geometry())) == luminance(holder)[0, 0]


def test_a_disabled_tick_loses_its_colour(qtbot):
    holder = shown(qtbot, box := QCheckBox(checked=True, enabled=False))
    pixels = from_qimage(holder.grab(box.geometry()).toImage())[..., :3]
    assert np.ptp(pixels, axis=2).max() < 30
