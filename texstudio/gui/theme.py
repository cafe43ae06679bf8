"""Light and dark: the palette, the style sheet and the tinted icons."""

from collections.abc import Iterable
from string import Template

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QAction, QColor, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from texstudio.folders import bundled

_COLOURS = {
    #           light      dark
    "window": ("#f4f3f0", "#1e2126"),
    "field": ("#ffffff", "#292d34"),
    "canvas": ("#e2e0db", "#131518"),
    "line": ("#d0cdc6", "#3d434d"),
    "text": ("#20242b", "#e9eaec"),
    "muted": ("#666b74", "#9da4af"),
    "faint": ("#878b92", "#767d88"),
    "accent": ("#17757a", "#49bdb8"),
    "on_accent": ("#ffffff", "#0e2223"),
    "tint": ("#d9ecea", "#21403f"),
    "chosen": ("#b5dcd9", "#275a58"),
    "danger": ("#b3362a", "#ff9485"),
    "danger_tint": ("#fbe6e2", "#452825"),
}
_Role = QPalette.ColorRole
_ROLES = {
    "window": (_Role.Window,),
    "field": (_Role.Base, _Role.Button, _Role.ToolTipBase),
    "canvas": (_Role.AlternateBase,),
    "line": (_Role.Mid,),
    "text": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "muted": (_Role.PlaceholderText,),
    "accent": (_Role.Highlight, _Role.Accent, _Role.Link),
    "on_accent": (_Role.HighlightedText,),
}
_ICON_PIXELS = 72
_ON_ACCENT = ("save",)


def system_is_dark() -> bool:
    return QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark


def apply_theme(dark: bool, actions: Iterable[QAction]) -> None:
    colours = {name: pair[dark] for name, pair in _COLOURS.items()}
    palette = QPalette(QColor(colours["field"]), QColor(colours["window"]))
    for name, roles in _ROLES.items():
        for role in roles:
            palette.setColor(role, QColor(colours[name]))
    for role in _ROLES["text"]:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours["faint"]))
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    app.setPalette(palette)
    template = Template((bundled("resources") / "style.qss").read_text(encoding="utf-8"))
    icons = (bundled("resources") / "icons").as_posix()
    if (sheet := template.substitute(colours, icons=icons)) != app.styleSheet():
        app.setStyleSheet(sheet)  # Qt restyles every widget, even for the same sheet
    for action in actions:
        if glyph := action.property("glyph"):
            icon = QIcon(_tinted(glyph, colours["on_accent" if glyph in _ON_ACCENT else "text"]))
            icon.addPixmap(_tinted(glyph, colours["faint"]), QIcon.Mode.Disabled)
            action.setIcon(icon)


def app_icon() -> QIcon:
    return QIcon(str(bundled("resources") / "icons" / "texture-studio.svg"))


def _tinted(glyph: str, colour: str) -> QPixmap:
    drawing = (bundled("resources") / "icons" / f"{glyph}.svg").read_bytes()
    pixmap = QPixmap(_ICON_PIXELS, _ICON_PIXELS)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(drawing.replace(b"currentColor", colour.encode()))).render(painter)
    return pixmap
