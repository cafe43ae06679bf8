"""The one table of actions, from which menus, shortcuts, buttons and tooltips are made."""

from dataclasses import dataclass

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu


@dataclass(frozen=True)
class Row:
    name: str
    text: str
    tip: str
    shortcut: str = ""
    icon: str = ""
    checkable: bool = False
    starts_group: bool = False


TABLE: dict[str, tuple[Row, ...]] = {
    "&File": (
        Row("open", "&Open…", "Restore the settings of an exported PNG", "Ctrl+O"),
        Row("read", "&Read images…", "Find the messages in image files", "Ctrl+Shift+O", "scan"),
        Row("paste", "&Paste image", "Read the image or files on the clipboard", "Ctrl+V"),
        Row(
            "add_source",
            "&Add to library…",
            "Copy a tileset or a picture into the library",
            icon="plus",
            starts_group=True,
        ),
        Row(
            "library",
            "Show &library folder",
            "Open the folder that holds your tilesets and pictures",
        ),
        Row(
            "export",
            "&Export…",
            "Save the texture as an image",
            "Ctrl+E",
            "save",
            starts_group=True,
        ),
        Row("export_animation", "Export a&nimation…", "Save the run as a GIF, WebP or PNG"),
        Row("export_curves", "Export plot as &CSV…", "Save the numbers behind the plot"),
        Row(
            "print", "Prin&t…", "Print the texture, or save a PDF, at a set size", "Ctrl+P", "print"
        ),
        Row("quit", "&Quit", "Close Texture Studio", "Ctrl+Q", starts_group=True),
    ),
    "&Run": (
        Row("run", "&Run", "Watch the texture grow, or carry on", "Ctrl+Return", "play"),
        Row("pause", "&Pause", "Hold the run where it is", "F6", "pause"),
        Row("step", "S&tep", "Take one step", "F7", "step"),
        Row("stop", "&Stop", "Abandon the run", "Esc", "stop"),
        Row("reheat", "Reh&eat", "Melt the texture, and cool it again", "F9", "flame"),
        Row("quench", "&Quench", "Drop the temperature to zero", "Shift+F9", "frost"),
        Row(
            "shuffle",
            "S&huffle",
            "Grow another texture from a new seed",
            "Ctrl+R",
            "dice",
            starts_group=True,
        ),
        Row("test", "Test this &embed", "See what damage the message survives", "F8", "shield"),
    ),
    "&View": (
        Row("create_tab", "&Create", "Make a texture", "Ctrl+1"),
        Row("read_tab", "&Read", "Read messages", "Ctrl+2"),
        Row("zoom_in", "Zoom &in", "Look closer", "Ctrl++", "plus", starts_group=True),
        Row("zoom_out", "Zoom &out", "Step back", "Ctrl+-", "minus"),
        Row("fit", "&Fit", "Show the whole texture", "Ctrl+0", "fit"),
        Row(
            "repeat",
            "Re&peat 3×3",
            "Show the texture beside copies of itself",
            "Ctrl+T",
            "repeat",
            checkable=True,
        ),
        Row("grid", "&Grid", "Outline the tiles", "Ctrl+G", "grid", checkable=True),
        Row(
            "smooth",
            "&Smoothed",
            "Show the mean of the recent states",
            "Ctrl+M",
            "smooth",
            checkable=True,
        ),
        Row(
            "tint",
            "&By source",
            "Colour each phrase by its exemplar",
            "Ctrl+U",
            "mix",
            checkable=True,
        ),
        Row("schemes", "&All schemes…", "Compare every scheme and its entropy", "Ctrl+L", "table"),
        Row(
            "dots",
            "D&ots",
            "Show the code: white dots are lighter than around them, black ones darker",
            "Ctrl+D",
            "dots",
            checkable=True,
        ),
        Row(
            "compare",
            "Co&mpare",
            "Show the texture with and without the message",
            "Ctrl+B",
            "compare",
            checkable=True,
        ),
        Row(
            "dark",
            "&Dark theme",
            "Switch between light and dark",
            checkable=True,
            starts_group=True,
        ),
    ),
    "&Help": (Row("about", "&About", "The version and the credits"),),
}

Actions = dict[str, QAction]


def build_menus(window: QMainWindow) -> tuple[Actions, dict[str, QMenu]]:
    actions, menus = {}, {}
    for title, rows in TABLE.items():
        menus[title] = menu = window.menuBar().addMenu(title)
        menu.setToolTipsVisible(True)
        for row in rows:
            if row.starts_group:
                menu.addSeparator()
            actions[row.name] = action = QAction(row.text, window)
            keys = QKeySequence(row.shortcut)
            action.setShortcut(keys)
            action.setCheckable(row.checkable)
            action.setProperty("glyph", row.icon)
            action.setIconVisibleInMenu(False)
            action.setIconText(" " + row.text.replace("&", ""))  # the space clears the icon
            shown = keys.toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(f"{row.tip} ({shown})" if shown else row.tip)
            menu.addAction(action)
    return actions, menus
