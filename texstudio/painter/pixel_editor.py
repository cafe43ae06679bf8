"""The pixel editor's tools, as a state machine that is driven by press, drag and release."""

from dataclasses import replace
from enum import Enum

import numpy as np

from texstudio.imaging.palette import Colour
from texstudio.imaging.pixels import Array, Pixels, Size, compose, orient, size_of
from texstudio.painter import shapes
from texstudio.painter.filling import fill
from texstudio.painter.selection import Selection, on_tile
from texstudio.painter.shapes import Point

TRANSPARENT: Colour = (0, 0, 0, 0)
LEFT_RIGHT, TOP_BOTTOM = 4, 6


class Tool(Enum):
    PENCIL = "pencil"
    ERASER = "eraser"
    FILL = "fill"
    PICKER = "picker"
    LINE = "line"
    RECTANGLE = "rectangle"
    ELLIPSE = "ellipse"
    SELECT = "select"
    MOVE = "move"


_FREEHAND = (Tool.PENCIL, Tool.ERASER)


class PixelEditor:
    """Points are relative to the tile's top left. Beyond its edges they `wrap` onto it, or miss."""

    def __init__(self, image: Pixels) -> None:
        self.image = image
        """The array is replaced at each change, and never written to."""
        self.tool, self.brush, self.filled, self.wrap = Tool.PENCIL, 1, False, False
        self.colour: Colour = (32, 36, 43, 255)
        self.tolerance = 0
        """How far, in percent, a colour may be from the one clicked and still be filled."""
        self.mirrors: set[int] = set()
        """Orientations in which each stroke is repeated."""
        self._copied: tuple[Point, Pixels] = (0, 0), image
        self.selection: Selection | None = None
        self.stroke_hit = False
        """Whether the last stroke touched any pixel that it could paint."""
        self._active_tool: Tool | None = None
        self._image_before, self._ink = image, TRANSPARENT
        self._selection_before: Selection | None = None
        self._start: Point = (0, 0)
        self._last: Point | None = None

    @property
    def size(self) -> Size:
        return size_of(self.image)

    @property
    def busy(self) -> bool:
        return self._active_tool is not None

    def load(self, image: Pixels) -> None:
        """Show the tile's current image, after an undo or after another tile is chosen."""
        if self.busy and np.array_equal(image, self._image_before):
            return
        if not np.array_equal(image, self.image):
            kept = self.selection if size_of(image) == self.size else None
            self.image, self._active_tool, self._last = image, None, None
            self.selection = kept and replace(kept, floating=None)

    def press(self, point: Point, *, erase: bool = False, shift: bool = False) -> None:
        """With `shift`, a freehand stroke starts with a line from where the last one ended."""
        tool = self.tool
        if erase and tool in (Tool.SELECT, Tool.MOVE, Tool.PICKER):
            tool = Tool.ERASER
        elif tool is Tool.SELECT and self.selection and self._mask([point]).any():
            tool = Tool.MOVE
        self._active_tool, self._start, self.stroke_hit = (
            tool,
            point,
            tool in (Tool.SELECT, Tool.MOVE),
        )
        self._image_before, self._selection_before = self.image, self.selection
        self._ink = TRANSPARENT if erase or tool is Tool.ERASER else self.colour
        if not (shift and self._last):
            self._last = point
        if tool is Tool.FILL:
            self._fill(point)
        elif tool is Tool.SELECT:
            self.selection = None
        else:
            self.drag(point)

    def drag(self, point: Point, *, shift: bool = False) -> None:
        """With `shift`, a line keeps to 45 degrees, and the other shapes to a square."""
        tool, start = self._active_tool, self._start
        if shift and tool not in _FREEHAND:
            point = shapes.constrain(start, point, square=tool not in (Tool.LINE, Tool.MOVE))
        match tool:
            case Tool.PENCIL | Tool.ERASER:
                self._stamp(self.image, shapes.line(self._last or point, point))
            case Tool.LINE:
                self._stamp(self._image_before, shapes.line(start, point))
            case Tool.RECTANGLE:
                self._stamp(self._image_before, shapes.rectangle(start, point, self.filled))
            case Tool.ELLIPSE:
                self._stamp(self._image_before, shapes.ellipse(start, point, self.filled))
            case Tool.SELECT if point != start or self.selection:
                self.selection = Selection.between(start, point, self.size, self.wrap)
            case Tool.MOVE:
                self.image, self.selection = self._image_before, self._selection_before
                self.nudge((point[0] - start[0], point[1] - start[1]))
        self._last = point

    def release(self) -> None:
        self._active_tool = None

    def cancel(self) -> None:
        """Cancel the stroke in progress, or else drop the selection."""
        if self.busy:
            self.image, self.selection, self._active_tool = (
                self._image_before,
                self._selection_before,
                None,
            )
        else:
            self.selection = None

    def select_all(self) -> None:
        self.selection = Selection((0, 0), self.size)

    def nudge(self, shift: Point) -> None:
        """Move the selection, or the whole picture."""
        if shift != (0, 0):
            moved = self._selection_or_all.moved(self.image, shift, self.wrap)
            self.image, self.selection = moved.composite(self.wrap), self.selection and moved

    def copy(self) -> Pixels:
        self._copied = (
            self._selection_or_all.corner,
            self._selection_or_all.pixels(self.image, self.wrap),
        )
        return self._copied[1]

    def clear(self) -> None:
        self.image, self.selection = self._selection_or_all.background(self.image, self.wrap), None

    def paste(self, patch: Pixels) -> None:
        """Paste a floating patch, cropped to the tile.

        It goes at the selection, or else where it was copied from, or else at the top left.
        """
        patch = patch[: self.size[1], : self.size[0]]
        corner, copied = self._copied
        if self.selection or copied.shape != patch.shape:
            corner = self._selection_or_all.corner
        x, y = np.clip(corner, 0, np.subtract(self.size, size_of(patch))).tolist()
        self.selection = Selection((x, y), size_of(patch), (patch, self.image))
        self.image = self.selection.composite(self.wrap)

    @property
    def _selection_or_all(self) -> Selection:
        return self.selection or Selection((0, 0), self.size)

    @property
    def _paintable(self) -> Array:
        return self._selection_or_all.mask(self.size, self.wrap)

    def _mask(self, points: Array | list[Point]) -> Array:
        mask = np.zeros(self.size[::-1], bool)
        mask[on_tile(np.asarray(points), self.size, self.wrap)[0]] = True
        return mask & self._paintable

    def _add_mirrors(self, mask: Array) -> Array:
        """Repeat a mask under the group that the mirrors generate: two of them add a half turn."""
        orientations = {0} | self.mirrors
        for _ in range(2):
            orientations = {compose(a, b) for a in orientations for b in orientations}
        copies = (orient(mask, orientation) for orientation in orientations)
        return np.logical_or.reduce([copy for copy in copies if copy.shape == mask.shape])

    def _stamp(self, base: Pixels, points: Array) -> None:
        self._paint(base, self._add_mirrors(self._mask(shapes.dilate(points, self.brush))))

    def _fill(self, point: Point) -> None:
        before, within = self.image, self._paintable
        for y, x in np.argwhere(self._add_mirrors(self._mask([point])) & within):
            # Mirrored clicks may land in one area, whose rim must be mixed only once.
            if np.array_equal(self.image[y, x], before[y, x]):
                self.image = fill(self.image, (x, y), self._ink, self.tolerance, within, self.wrap)
            self.stroke_hit = True
        self.selection = self.selection and replace(self.selection, floating=None)

    def _paint(self, base: Pixels, mask: Array) -> None:
        mask = mask & self._paintable
        self.stroke_hit |= bool(mask.any())
        self.image = np.where(mask[..., None], np.array(self._ink, np.uint8), base)
        self.selection = self.selection and replace(self.selection, floating=None)
