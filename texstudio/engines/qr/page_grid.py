"""The grid for a page with a QR code: the coarsest on which the code looks well placed.

A finer grid allows a larger symbol, which can give up more to a logo, and at last a place beside
the logo. Each grid has a cost in modules across the page, so the largest modules win.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from texstudio.engines.contract import CodeGrid
from texstudio.engines.qr.clearing import ClearArea
from texstudio.engines.qr.fitting import Fitter, crowded_error, modules_counted
from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.placement import Placement
from texstudio.imaging.pixels import MAX_PIXELS

_FRAME_COSTS = {3: 0, 4: 0, 2: 6, 0: 17}
"""By the modules of pattern beside the quiet zone. By eye, three look even when the cut strays,
and a code without any is better only than one that is three versions larger."""
_OFF_CENTRE_COSTS = 9.0, 2.5
"""Those of a code that lies half a tile off the middle of the page's shorter side, where its frame
shows that, and of the longer."""
_ASIDE_FRAME, _ASIDE_GROWTH, _MAX_ASIDE_GROWTH = 2, 1.04, 3
"""A code under a third as wide as the page is no longer found in a photo of the whole page."""
_MAX_TRIM_PIXELS = 0.75 * MAX_PIXELS
"""The rest is left for the bleed."""
_ROUNDING = 1.01
"""The area is taken as so much larger, since its mask will be drawn again on the grid."""


def page_grid(fitter: Fitter, aspect: float) -> CodeGrid:
    """The page has this width over height, and the mask of the fitter's settings covers it."""
    page = _Page(fitter, aspect)
    around, beside = min(page.around_area(), default=None), page.beside_area()
    if around and not (beside and beside < around and page.is_far(around[1])):
        return around[1]
    if beside:
        return beside[1]
    assert fitter.area, "without one, the smallest code has a place"
    raise crowded_error(fitter.area, lambda scale: any(_Page(fitter, aspect, scale).around_area()))


class _Page:
    def __init__(self, fitter: Fitter, aspect: float, area_scale: float = 1.0) -> None:
        self._fitter, self._maker, self._area_scale = fitter, fitter.maker, area_scale
        self._rows_per_column = self._maker.unit[0] / self._maker.unit[1] / aspect
        self._smallest_layout = fitter.sizes.usual.with_symbol(fitter.strong_symbols[0])
        columns = math.sqrt(_MAX_TRIM_PIXELS * aspect) / self._maker.unit[0]
        self._most_columns = int(min(columns, self._maker.max_side * min(1, aspect)))

    def around_area(self) -> Iterator[tuple[float, CodeGrid]]:
        """Each grid on which the code spans the page and pays for the area, with its cost."""
        asked = self._maker.parameters.surround
        frames = {asked: 0} if asked else _FRAME_COSTS
        smallest = self.least(self._smallest_layout, asked)
        for symbol, frame in product(self._fitter.strong_symbols, frames):
            layout = self._fitter.sizes.usual.with_symbol(symbol)
            least = self.least(layout, frame)
            for columns in range(least, min(least + 1, max(self._most_columns, smallest)) + 1):
                centred, fitter = (
                    self._centred(layout, columns),
                    replace(self._fitter, surround=frame),
                )
                if paid := fitter.paid_near(centred, self.area(columns)):
                    cost = modules_counted(paid.layout.symbol) + 2 * frame + frames[frame]
                    cost += self._off_centre_cost(centred) + (columns - least) / 2
                    yield cost, CodeGrid(columns, frame)

    def beside_area(self) -> tuple[float, CodeGrid] | None:
        """The coarsest grid with room for the smallest code beside the area, with its cost."""
        frame = self._maker.parameters.surround or _ASIDE_FRAME
        layout = self._smallest_layout
        fitter, columns = replace(self._fitter, surround=frame), self.least(layout, frame)
        least, modules = columns, modules_counted(layout.symbol) + 2 * frame
        most = min(_MAX_ASIDE_GROWTH * least, self._most_columns)
        while (area := self.area(columns)) and columns <= most:
            if fitter.free(layout, self._centred(layout, columns).size, area):
                return modules * columns / least, CodeGrid(columns, frame)
            columns = math.ceil(columns * _ASIDE_GROWTH)
        return None

    def is_far(self, grid: CodeGrid) -> bool:
        """Whether the area was not meant to lie in the code."""
        area, size = self.area(grid.columns), (grid.columns, self._whole_rows(grid.columns))
        return bool(area and not self._fitter.is_near(size, area))

    def least(self, layout: Layout, frame: int) -> int:
        """The fewest columns with which the page holds the code in this frame."""
        columns, rows = np.floor_divide(layout.size_with(frame), self._maker.unit).tolist()
        return int(max(columns, math.ceil(rows / self._rows_per_column - 1e-6)))

    def area(self, columns: int) -> ClearArea | None:
        """Over the whole rows, which lie in the middle of the page."""
        if not (area := self._fitter.area):
            return None
        rows, unit = columns * self._rows_per_column, np.array(self._maker.unit)
        start = unit * (0, (self._whole_rows(columns) - rows) / 2)
        stretched = replace(area, start=start, extent=unit * (columns, rows))
        return stretched.scaled(self._area_scale * (1 if area.is_outline else _ROUNDING))

    def _off_centre_cost(self, centred: Placement) -> float:
        if self._maker.unit == (1, 1):
            return 0.0
        spare = centred.size - np.floor_divide(centred.layout.size, self._maker.unit)
        return float(np.dot(np.sort(spare) % 2, _OFF_CENTRE_COSTS))

    def _whole_rows(self, columns: int) -> int:
        return math.floor(columns * self._rows_per_column + 1e-6)

    def _centred(self, layout: Layout, columns: int) -> Placement:
        return Placement(self._maker, layout, (columns, self._whole_rows(columns)))
