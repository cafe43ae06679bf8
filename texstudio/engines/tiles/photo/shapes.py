"""Matching cells to tiles by shape alone, which needs no knowledge of the light or the ink."""

import cv2
import numpy as np

from texstudio.engines.tiles.matching import as_cells, orientations_of, templates
from texstudio.imaging.pixels import Array, orient
from texstudio.tileset.variants import Variants, kept_with_variants

DETAIL = 6
"""Samples a side, in the cells that steer the search."""
_SOFTENING = 0.6
"""The blur, in samples, that a photo is taken to have until it is measured."""
_FLAT_STEPS = 2.5
"""A tile that varies by less than this has no shape."""
_BEST_PRECISION = 0.04
"""Of a cell: no single one is trusted to place the grid better than this."""


def centred(cells: Array) -> Array:
    """Each cell as one vector, less its mean colour."""
    return (cells - cells.mean(axis=-1, keepdims=True)).reshape(*cells.shape[:-2], -1)


@kept_with_variants
def shapes(variants: Variants, grey: bool = False) -> Array:
    """`[orientation, variant]`: unit vectors that a cell matches if the photo needs that turn."""
    tiles = templates(variants, (DETAIL, DETAIL)).reshape(-1, DETAIL, DETAIL)
    soft = [cv2.GaussianBlur(t, (0, 0), _SOFTENING, borderType=cv2.BORDER_REPLICATE) for t in tiles]
    planes = np.reshape(soft, (len(variants), 3, -1)) * np.array(
        [[1], [not grey], [not grey]], np.float32
    )
    grid = np.arange(DETAIL**2).reshape(DETAIL, DETAIL)
    vectors = np.stack(
        [
            centred(planes[..., np.argsort(orient(grid, k).ravel())])
            for k in orientations_of(variants)
        ]
    )
    size = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.where(size > _FLAT_STEPS * DETAIL, vectors / (size + 1e-6), 0).astype(np.float32)


def best_shapes(image: Array, samples: int, variants: Variants, grey: bool) -> tuple[Array, Array]:
    """The upright tile that each cell is most like, and from 0 to 1 how like it is."""
    size = image.shape[1] // samples * DETAIL, len(image) // samples * DETAIL
    cells = centred(as_cells(cv2.resize(image, size, interpolation=cv2.INTER_AREA), DETAIL))
    scores = cells @ shapes(variants, grey)[0].T
    energy = np.square(cells).sum(axis=2)
    share = np.square(scores.max(axis=2)) / (energy + 0.1 * np.percentile(energy, 75) + 1e-3)
    return scores.argmax(axis=2), np.clip(2 * share - 0.6, 1e-3, 1).astype(np.float32)


def shifts(image: Array, misfit: Array, samples: int, weight: Array) -> tuple[Array, Array]:
    """How far each cell's content lies from where it was expected, for `Mesh.moved`.

    One Lucas-Kanade step: `misfit` is each cell less what was expected, as `centred` has them.
    """
    slopes = np.stack(
        [
            centred(
                as_cells(cv2.Sobel(image, cv2.CV_32F, *order, ksize=1, scale=samples / 2), samples)
            )
            for order in ((1, 0), (0, 1))
        ],
        axis=2,
    )
    stiffness = slopes @ slopes.swapaxes(2, 3)
    pull = -(slopes @ misfit[..., None])[..., 0]
    sharpness = np.trace(stiffness, axis1=2, axis2=3) + 1e-3
    variance = np.einsum("yxk,yxk->yx", misfit, misfit) / 10 + sharpness * _BEST_PRECISION**2
    # A cell that asks for a long move is more likely matched to the wrong tile.
    far = np.square(pull).sum(axis=2) / sharpness**2 / 0.08**2
    scale = weight / (variance * (1 + far))
    return pull * scale[..., None], stiffness * scale[..., None, None]
