"""The tiles of a QR code as vector art, with what is drawn over them as shapes."""

from dataclasses import replace
from functools import cache

import numpy as np

from texstudio.engines.qr.inks import Inks, as_rgb
from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.markers import hidden_modules
from texstudio.engines.qr.outlines import light_path, marker_fills, mask_path
from texstudio.engines.qr.overprints import bead_fills, overprint
from texstudio.engines.qr.retouch import VISIBLE_STEPS
from texstudio.engines.tiles.guidance.counterchange import (
    CORNER_RADIUS,
    SPREAD,
    FlatTones,
    dark_pixels,
)
from texstudio.engines.tiles.guidance.grounds import Scheme, mattes_of
from texstudio.imaging.pixels import Array, on_white, size_of
from texstudio.imaging.recolouring import Rgb
from texstudio.vector.artwork import Artwork, Tiling
from texstudio.vector.drawing import Drawing, Fill, Picture, rectangle_path

_WHITE = (255, 255, 255)


def beaded_artwork(tiles: Artwork, layout: Layout, inks: Inks, beads: Array) -> Artwork:
    tiling = _open_cells(tiles, layout)
    above = *bead_fills(layout, inks, beads, tiling), *marker_fills(layout, inks)
    return replace(tiles, layers=(tiling, *above))


def counterchanged_artwork(
    tiles: Artwork, layout: Layout, scheme: Scheme, tones: FlatTones
) -> Artwork:
    """The tiles on the deep ground, the paper over the light modules, and the motifs on that."""
    tiling, paper = _open_cells(tiles, layout), scheme.inks.paper

    def on_grounds(colours: Array, *, smooth: bool = False) -> tuple[Array, Array]:
        colours = colours[None].astype(np.float32)
        mattes = mattes_of(np.abs(colours - scheme.ground).max(axis=3), smooth=smooth)
        deep, dimmed, pale = (each[0] for each in scheme.on_grounds(colours, mattes))
        return deep + tones.dimming * (dimmed - deep), paper + tones.ghost * (pale - paper)

    @cache
    def flat(colour: Rgb) -> tuple[Rgb, Rgb]:
        deep, ghost = on_grounds(np.array([[colour]]))
        is_visible = np.abs(ghost - paper).max() > VISIBLE_STEPS
        return as_rgb(deep.ravel()), as_rgb(ghost.ravel() if is_visible else paper)

    def deepened(layer: Fill | Picture) -> Fill | Picture:
        if isinstance(layer, Fill):
            return replace(layer, colour=flat(layer.colour)[0])
        deep, _ = on_grounds(on_white(layer.pixels), smooth=not layer.sharp)
        return replace(layer, pixels=np.rint(deep).astype(np.uint8))

    backed = replace(tiling, drawings=tuple(map(_on_white, tiling.drawings)))
    drawings = (replace(each, layers=tuple(map(deepened, each.layers))) for each in backed.drawings)
    if layout.is_pixel_art:
        left, top, right, bottom = layout.box(1)
        light = mask_path(~dark_pixels(layout)[top:bottom, left:right])
        light = light.transform(1, 0, 0, 1, left, top)
    else:
        light = light_path(layout, CORNER_RADIUS, SPREAD)
    ghosts = overprint(backed, light, lambda colour: flat(colour)[1], as_rgb(paper))
    above = Fill(light, as_rgb(paper)), *ghosts, *marker_fills(layout, scheme.inks)
    return replace(tiles, layers=(replace(tiling, drawings=tuple(drawings)), *above))


def _open_cells(tiles: Artwork, layout: Layout) -> Tiling:
    """Without the cells that are wholly hidden, which would show as hairlines around the paper."""
    tiling = tiles.layers[0]
    assert isinstance(tiling, Tiling)
    columns, rows = size_of(tiling.labels)
    hidden = layout.spread(hidden_modules(layout), (2 * columns, 2 * rows), True)
    is_hidden = hidden.reshape(rows, 2, columns, 2).all(axis=(1, 3))
    return replace(tiling, labels=np.where(is_hidden, -1, tiling.labels))


def _on_white(drawing: Drawing) -> Drawing:
    """A transparent tile's ground is the white of the sheet."""
    whole = rectangle_path((0, 0, *drawing.size))
    for first in drawing.layers[:1]:
        if isinstance(first, Fill) and first.opacity == 1 and first.path.area >= whole.area:
            return drawing
    return replace(drawing, layers=(Fill(whole, _WHITE), *drawing.layers))
