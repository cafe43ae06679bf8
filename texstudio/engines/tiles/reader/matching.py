"""Template matching (section 5.1) of cells with tiles, exactly or by the Geman-McClure loss."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.colour import to_opponent
from texstudio.imaging.pixels import ORIENTATIONS, Array, Pixels, Size, inverse, orient
from texstudio.imaging.resampling import resize
from texstudio.jit import vectorized
from texstudio.tileset.variants import Variants, cached_on_variants
from texstudio.vision.margins import Region

SAME_COLOUR = 12.0
"""A tolerance so tight that the cost all but counts the pixels that differ."""
SIMILAR_COLOUR = 160.0
"""A tolerance at which the cost is close to the squared error, which suits blur and JPEG."""
SQUARED_ERROR_TOLERANCE = 1e4
"""A tolerance so wide that nothing is an outlier. It gives the paper's mean square pixel error."""

BLANK, _UNKNOWN = -1, -2
_MAX_CUT_TILE_PIXELS = 10
_PIXELS_PER_STEP = 3 * 10**7


@cached_on_variants
def templates(variants: Variants, detail: Size) -> Array:
    """`[variant, channel, pixel]` in opponent colours, at this many pixels a tile."""
    small = np.stack([resize(image, detail) for image in variants.on_paper])
    return np.ascontiguousarray(to_opponent(small).reshape(len(small), -1, 3).swapaxes(1, 2))


def cut_cells(image: Pixels, grid: Size, detail: Size) -> Array:
    """`[row, column, channel, pixel]`, like `templates`."""
    small = to_opponent(resize(image, (grid[0] * detail[0], grid[1] * detail[1])))
    return np.ascontiguousarray(as_cells(small, *detail))


def as_cells(image: Array, width: int, height: int | None = None) -> Array:
    """Split an image of whole cells into `[row, column, channel, pixel]`. They default to
    square."""
    height = height or width
    rows, columns = len(image) // height, image.shape[1] // width
    cells = image.reshape(rows, height, columns, width, -1).transpose(0, 2, 4, 1, 3)
    return cells.reshape(rows, columns, -1, height * width)


def match_costs(cells: Array, tiles: Array, tolerance: float) -> Task[Array]:
    """`[row, column, variant]`: the mean over pixels of d² / (d² + tolerance²).

    No pixel costs more than 1, however wrong it is, so outliers cannot outvote the rest.
    """
    costs = np.empty((*cells.shape[:2], len(tiles)), np.float32)
    flat_cells, flat_costs = cells.reshape(-1, *cells.shape[2:]), costs.reshape(-1, len(tiles))
    batch = max(1, _PIXELS_PER_STEP // tiles[:, 0].size)
    for start in range(0, len(flat_cells), batch):
        part = slice(start, start + batch)
        _geman_mcclure_costs(flat_cells[part], tiles, np.float32(tolerance**2), flat_costs[part])
        yield Frame("Matching tiles")
    return costs


@vectorized
def _geman_mcclure_costs(
    cells: Array, tiles: Array, squared_tolerance: np.float32, costs: Array
) -> None:
    pixels = cells.shape[2]
    for cell in range(len(cells)):
        for tile in range(len(tiles)):
            total = np.float32(0)
            for p in range(pixels):
                a = cells[cell, 0, p] - tiles[tile, 0, p]
                b = cells[cell, 1, p] - tiles[tile, 1, p]
                c = cells[cell, 2, p] - tiles[tile, 2, p]
                squared = a * a + b * b + c * c
                total += squared / (squared + squared_tolerance)
            costs[cell, tile] = total / pixels


def fit_colours(tiles: Array, cells: Array, labels: Array) -> Array:
    """The templates under the gain and offset, for each channel, that best explain the cells."""
    seen, expected = cells.reshape(-1, *tiles.shape[1:]), tiles[labels.ravel()]
    seen_mean, expected_mean = (a.mean(axis=(0, 2), keepdims=True) for a in (seen, expected))
    expected = expected - expected_mean
    # The added 1 keeps a channel that the tiles do not use, such as chroma in a grey set, as it is.
    covariance = ((seen - seen_mean) * expected).mean(axis=(0, 2), keepdims=True) + 1
    gain = covariance / (np.square(expected).mean(axis=(0, 2), keepdims=True) + 1)
    return (tiles - expected_mean) * gain + seen_mean


def exact_labels(
    image: Pixels, variants: Variants, scales: Sequence[int] = (), *, cut_out: bool = False
) -> Array | None:
    """The labels of an image that is made of the tiles exactly, at these or any whole scales.

    If it may be `cut_out`, white cells are `BLANK`.
    """
    (width, height), rows, columns = variants.tile_size, *image.shape[:2]
    known = _variant_by_pixels(variants)
    if cut_out:
        known = {b"\xff" * (3 * width * height): BLANK, **known}
    common = (
        np.gcd(columns // width, rows // height) if not (columns % width or rows % height) else 0
    )
    # The largest first: a flat corner matches at every scale, but only the true one matches all.
    for scale in scales or [n for n in range(common, 0, -1) if common % n == 0]:
        small = image[::scale, ::scale]
        if small[:height, :width].tobytes() not in known:
            continue
        labels = np.empty((len(small) // height, small.shape[1] // width), np.int32)
        for y in range(len(labels)):
            band = small[y * height : (y + 1) * height]
            cells = band.reshape(height, -1, width, 3).swapaxes(0, 1)
            labels[y] = [
                known.get(cell.tobytes(), _UNKNOWN) for cell in np.ascontiguousarray(cells)
            ]
            original = image[y * height * scale : (y + 1) * height * scale]
            enlarged = band.repeat(scale, axis=0).repeat(scale, axis=1)
            if _UNKNOWN in labels[y] or (scale > 1 and not np.array_equal(original, enlarged)):
                break
        else:
            return labels
    return None


def exact_window(region: Region, variants: Variants, orientation: int) -> Region | None:
    """Grow a region back to whole tiles, if trimming its margins cut into the tiles' plain
    edges."""
    width, height = variants.tile_size[:: -1 if orientation % 2 else 1]
    image, known = region.image, _variant_by_pixels(variants)
    if (region.right - region.left, region.bottom - region.top) == (image.shape[1], len(image)):
        return None
    rows = (len(image), image.shape[1])
    middles = {
        orient(tile, inverse(orientation))[height // 2].tobytes() for tile in variants.on_paper
    }
    for top, left in product(
        range(region.top, region.top - height, -1), range(region.left, region.left - width, -1)
    ):
        bottom, right = (
            top - (top - region.bottom) // height * height,
            left - (left - region.right) // width * width,
        )
        if min(top, left) >= 0 and bottom <= rows[0] and right <= rows[1]:
            if image[top + height // 2, left : left + width].tobytes() not in middles:
                continue
            corners = zip(range(top, bottom, height), range(left, right, width), strict=False)
            if all(
                orient(image[y : y + height, x : x + width], orientation).tobytes() in known
                for y, x in corners
            ):
                return Region(image, left, top, right, bottom)
    return None


def whole_tiles(region: Region, variants: Variants, orientation: int) -> Region | None:
    """Shrink a region to whole tiles, if it was cut through them. Only small tiles are tried, since
    the photo reader finds larger ones."""
    width, height = variants.tile_size[:: -1 if orientation % 2 else 1]
    if max(width, height) > _MAX_CUT_TILE_PIXELS:
        return None
    known = _variant_by_pixels(variants)
    for top, left in product(
        range(region.top, region.top + height), range(region.left, region.left + width)
    ):
        bottom, right = (
            region.bottom - (region.bottom - top) % height,
            region.right - (region.right - left) % width,
        )
        corners = zip(range(top, bottom, height), range(left, right, width), strict=False)
        if (
            bottom > top
            and right > left
            and all(
                orient(region.image[y : y + height, x : x + width], orientation).tobytes() in known
                for y, x in corners
            )
        ):
            return Region(region.image, left, top, right, bottom)
    return None


@cached_on_variants
def _variant_by_pixels(variants: Variants) -> dict[bytes, int]:
    return {
        variants.on_paper[variant].tobytes(): int(variant) for variant in variants.pixel_classes
    }


@cached_on_variants
def is_closed_under_orientation(variants: Variants) -> bool:
    """Whether every tile, in every orientation, is nearest to the variant that its symmetry names.

    Then a rotated or mirrored texture is another legal texture, and one reading serves all eight
    orientations.
    """
    width, height = variants.tile_size
    if width != height or (variants.action < 0).any():
        return False
    distinct = np.unique(variants.pixel_classes)
    side = min(width, 16)
    tiles = templates(variants, (side, side)).reshape(-1, 3, side, side)
    flat = tiles.reshape(len(tiles), -1).astype(np.float64)
    known = flat[distinct]
    for orientation in (1, 4):
        oriented = orient(tiles.transpose(2, 3, 0, 1), orientation).transpose(2, 3, 0, 1)
        similarity = 2 * oriented.reshape(flat.shape) @ known.T - np.square(known).sum(axis=1)
        if (
            distinct[similarity.argmax(axis=1)]
            != variants.pixel_classes[variants.action[:, orientation]]
        ).any():
            return False
    return True


def orientations_to_try(variants: Variants) -> range:
    """The orientations in which an image must be read separately."""
    return ORIENTATIONS[:1] if is_closed_under_orientation(variants) else ORIENTATIONS
