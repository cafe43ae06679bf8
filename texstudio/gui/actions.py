"""The table of actions, from which menus, shortcuts, buttons and tooltips are made.

The engines' own actions are added from their declarations.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from texstudio.engines.contract import Engine
from texstudio.engines.declarations import Action, ChoiceComparison, DotOverlay, Nudge, SecondView
from texstudio.engines.registry import ENGINES

A = TypeVar("A", bound=Action)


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
        Row("new_design", "Ne&w design", "Start again, with no page and nothing placed"),
        Row("open", "&Open…", "Open a design, or the settings of an exported PNG", "Ctrl+O"),
        Row("save_design", "Sa&ve design", "Save the settings, the page and the logo", "Ctrl+S"),
        Row("save_design_as", "Save desi&gn as…", "Save it under another name", "Ctrl+Shift+S"),
        Row(
            "keep_message",
            "&Keep the message in the design",
            "Anyone with the design’s file can then read it. A password is never kept.",
            checkable=True,
        ),
        Row(
            "read",
            "&Read files…",
            "Find the messages in images, PDFs or videos",
            "Ctrl+Shift+O",
            "scan",
            starts_group=True,
        ),
        Row("camera", "Read a ca&mera", "Hold a texture up to a camera", "Ctrl+K", "camera"),
        Row(
            "screen",
            "Read the &screen",
            "Put a frame over a texture on the screen",
            "Ctrl+Shift+K",
            "screen",
        ),
        Row("stop_reading", "Stop rea&ding", "Stop, and keep what was found", "Esc", "stop"),
        Row(
            "add_source",
            "&Add to library…",
            "Copy a tileset or a picture into the library",
            icon="plus",
            starts_group=True,
        ),
        Row("library", "&Library…", "List and remove your tilesets, pictures and snapshots"),
        Row(
            "export",
            "&Export…",
            "Save the texture or its page as an image, a PDF or an SVG",
            "Ctrl+E",
            "save",
            starts_group=True,
        ),
        Row("export_animation", "Export a&nimation…", "Save the run as a GIF, WebP or PNG"),
        Row("export_curves", "Export plot as &CSV…", "Save the numbers behind the plot"),
        Row(
            "print", "Prin&t…", "Print the texture, or save a PDF, at a set size", "Ctrl+P", "print"
        ),
        Row("batch", "&Batch…", "Make a texture for each message in a CSV file", "Ctrl+Shift+B"),
        Row("quit", "&Quit", "Close Texture Studio", "Ctrl+Q", starts_group=True),
    ),
    "&Edit": (
        Row("undo", "&Undo", "Take back the last change", "Ctrl+Z", "undo"),
        Row("redo", "&Redo", "Make it again", "Ctrl+Shift+Z; Ctrl+Y", "redo"),
        Row(
            "cut", "Cu&t", "Move the selected pixels to the clipboard", "Ctrl+X", starts_group=True
        ),
        Row("copy", "&Copy", "Copy the selected pixels, or the whole tile", "Ctrl+C"),
        Row("paste", "&Paste", "Read the image on the clipboard, or paste it on a tile", "Ctrl+V"),
        Row("clear", "C&lear", "Erase the selected pixels, or the whole tile", "Del"),
        Row("select_all", "Select &all", "Select the whole tile", "Ctrl+A", starts_group=True),
        Row("deselect", "&Deselect", "Put the selection down", "Ctrl+Shift+A"),
    ),
    "&Design": (
        Row("arrange", "&Move and scale", "Move or scale a logo or a clear area", "", "move", True),
        Row(
            "clear_rectangle",
            "Clear a &rectangle",
            "Keep a rectangle clear of pattern; Shift makes a square",
            "",
            "rectangle",
            True,
        ),
        Row(
            "clear_ellipse",
            "Clear an &ellipse",
            "Keep an ellipse clear of pattern; Shift makes a circle",
            "",
            "ellipse",
            True,
        ),
        Row(
            "clear_brush",
            "Clear with a &brush",
            "Paint an area to keep clear; Shift makes a straight line",
            "",
            "brush",
            True,
        ),
        Row("pin", "&Pin tiles", "Paint tiles that stay where you put them", "", "pin", True),
        Row(
            "add_logo",
            "Place a &logo…",
            "Place an SVG or a picture as a logo. You can also drop one on the texture.",
            icon="logo",
            starts_group=True,
        ),
        Row("remove_element", "Rem&ove", "Remove the chosen logo or clear area (Del)", icon="bin"),
        Row(
            "star",
            "&Star this result",
            "Keep this among the recent results, so that later ones never push it out",
            icon="favourite",
            checkable=True,
            starts_group=True,
        ),
    ),
    "&Tileset": (
        Row("new_set", "&New…", "Start a tileset from a template", "Ctrl+N", "sheet"),
        Row("edit_set", "&Paint this one", "Open the chosen tileset in Paint", icon="pencil"),
        Row("open_set", "&Open…", "Paint a tileset of ours, Gumin’s or Tiled’s", icon="folder"),
        Row("open_folder", "Open a &folder of tiles…", "It is reloaded when another editor saves"),
        Row("open_sheet", "&Cut up an image…", "Take tiles from a sprite sheet or an example map"),
        Row("save_set", "&Save", "Save the tileset", "Ctrl+S", "disk", starts_group=True),
        Row("save_set_as", "Save &as…", "Save a file, or export to another format", "Ctrl+Shift+S"),
        Row("save_folder", "Save as a fol&der…", "Save PNGs that another editor can change"),
        Row("add_tile", "Add a &tile", "Add an empty tile", icon="plus", starts_group=True),
        Row("duplicate_tile", "D&uplicate tile", "Copy the tile with its rules", icon="copy"),
        Row("remove_tile", "&Remove tile", "Remove the tile and its rules", icon="bin"),
        Row("learn", "&Learn from a map…", "Allow whatever touches in a PNG or a Tiled map"),
        Row("tune", "Tun&e…", "Change the weights to hold more", icon="sliders", starts_group=True),
        Row("use_set", "&Hide a message in it", "Save the tileset, and go on in Create"),
    ),
    "&Paint": (
        Row("pencil", "&Pencil", "Pencil; Shift-click joins points", "P", "pencil", True),
        Row("eraser", "&Eraser", "Eraser; the right button erases too", "E", "eraser", True),
        Row("fill", "&Fill", "Fill an area of one colour", "B", "fill", True),
        Row("picker", "Pi&cker", "Take a colour; Alt-click does too", "O", "picker", True),
        Row("line", "&Line", "Line; Shift keeps it to 45°", "L", "line", True),
        Row("rectangle", "&Rectangle", "Rectangle; Shift makes a square", "U", "rectangle", True),
        Row("ellipse", "Ell&ipse", "Ellipse; Shift makes a circle", "C", "ellipse", True),
        Row("select", "&Select", "Select a box; drag it to move it", "M", "select", True),
        Row("move", "&Move", "Move the selection or the whole tile", "V", "move", True),
        Row("smaller", "Smaller &brush", "One pixel less", "[", starts_group=True),
        Row("larger", "L&arger brush", "One pixel more", "]"),
        Row("filled", "Fille&d shapes", "Fill rectangles and ellipses", "F", "solid", True),
        Row(
            "mirror_across",
            "Mirror lef&t to right",
            "Mirror left to right",
            "H",
            "mirror-across",
            True,
        ),
        Row(
            "mirror_down", "Mirror t&op to bottom", "Mirror top to bottom", "J", "mirror-down", True
        ),
        Row(
            "mirror_tile",
            "&Keep the symmetry",
            "Repeat strokes by the tile’s symmetry",
            "K",
            "star",
            True,
        ),
        Row(
            "wrap",
            "Repeat and &wrap",
            "Paint on a 3×3 repeat, where strokes wrap",
            "T",
            "repeat",
            True,
            True,
        ),
        Row("pixel_grid", "Pixel &grid", "Outline the pixels", "G", "grid", True),
        Row("neighbours", "Other &neighbours", "Show other legal neighbours", "N", "dice"),
        Row(
            "replace_colour",
            "Replace a colo&ur…",
            "Replace a colour in all tiles, with its soft edges",
            "R",
            "replace",
            starts_group=True,
        ),
        Row("palette", "Import palette…", "Take the colours of a .gpl or .hex file", icon="folder"),
    ),
    "&Run": (
        Row("run", "&Run", "Watch the texture grow, or carry on", "Ctrl+Return", "play"),
        Row("pause", "&Pause", "Hold the run where it is", "F6", "pause"),
        Row("step", "S&tep", "Take one step", "F7", "step"),
        Row("stop", "&Stop", "Abandon the run", "Esc", "stop"),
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
        Row("paint_tab", "P&aint", "Paint a tileset", "Ctrl+2"),
        Row("read_tab", "&Read", "Read messages", "Ctrl+3"),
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
        Row(
            "piece",
            "Smallest p&iece",
            "Outline the smallest piece that gives the message, wherever it is cut",
            "Ctrl+Shift+T",
            "select",
            checkable=True,
        ),
        Row("grid", "&Grid", "Outline the tiles", "Ctrl+G", "grid", checkable=True),
        Row(
            "page_lines",
            "Pa&ge lines",
            "Show the bleed in red, the trim in black, the safe line in blue, and clear areas",
            "Ctrl+;",
            "trim",
            checkable=True,
        ),
        Row(
            "proof",
            "Soft proo&f",
            "Show the colours as the printer’s CMYK profile will print them",
            "Ctrl+Shift+Y",
            "drop",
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
    "&Help": (
        Row("tutorial", "&Tutorial", "From a blank tile to a photo that reads back", "F1"),
        Row("how_to", "&How to…", "Short pages on common jobs"),
        Row("manual", "&Manual", "Every page of the manual"),
        Row("about", "&About", "The version and the credits", starts_group=True),
    ),
}

_ENGINE_ACTIONS_AFTER: dict[str, tuple[type[Action], ...]] = {
    "stop": (Nudge,),
    "grid": (SecondView, ChoiceComparison, DotOverlay),
}

Actions = dict[str, QAction]


def action_key(engine: Engine[Any], action: Action) -> str:
    return f"{engine.name}.{action.name}"


def declared_actions(actions: Actions, kind: type[A]) -> Iterator[tuple[Engine[Any], A, QAction]]:
    """Every engine's actions of this kind, each with the window's action for it."""
    for engine in ENGINES.values():
        for each in engine.actions:
            if isinstance(each, kind):
                yield engine, each, actions[action_key(engine, each)]


def _with_engine_rows(rows: tuple[Row, ...]) -> Iterator[Row]:
    for row in rows:
        yield row
        for engine in ENGINES.values():
            for each in engine.actions:
                if isinstance(each, _ENGINE_ACTIONS_AFTER.get(row.name, ())):
                    key, toggles = (
                        action_key(engine, each),
                        isinstance(each, SecondView | DotOverlay),
                    )
                    yield Row(key, each.text, each.tip, each.shortcut, each.icon, toggles)


def build_menus(window: QMainWindow) -> tuple[Actions, dict[str, QMenu]]:
    actions, menus = {}, {}
    for title, rows in TABLE.items():
        menus[title] = menu = window.menuBar().addMenu(title)
        menu.setToolTipsVisible(True)
        for row in _with_engine_rows(rows):
            if row.starts_group:
                menu.addSeparator()
            actions[row.name] = action = QAction(row.text, window)
            action.setShortcuts(QKeySequence.listFromString(row.shortcut) if row.shortcut else [])
            action.setCheckable(row.checkable)
            action.setProperty("glyph", row.icon)
            action.setIconVisibleInMenu(False)
            action.setIconText(" " + row.text.replace("&", ""))  # a gap after the icon
            shown = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(f"{row.tip} ({shown})" if shown else row.tip)
            menu.addAction(action)
    return actions, menus
