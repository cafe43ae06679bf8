"""Texture mixtures (section 6): the model for given target mixture ratios, and sweeps of them."""

from collections.abc import Sequence

import numpy as np

from texstudio.engines.simulation.parameters import SimulateParameters
from texstudio.engines.simulation.solver.model import Model, build_model, pixel_quotas
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.imaging.pixels import Array, Pixels, Size

_MAX_SWEEP_PIXELS = 64 * 2**20
"""The limit on the whole strip of a sweep."""


def build_mixture_model(
    exemplars: Sequence[Pixels],
    ratios: Array,
    size: Size,
    parameters: SimulateParameters,
    one_tree: bool,
) -> Task[tuple[Model, Array]]:
    """The model, and the indices of the exemplars in it: those with a quota of at least a pixel."""
    quotas = pixel_quotas(ratios.tolist(), size[0] * size[1])
    used = np.flatnonzero(quotas)
    model = yield from build_model(
        [exemplars[k] for k in used.tolist()], quotas[used], parameters, one_tree=one_tree
    )
    return model, used


def sweep_ratios(exemplars: int, count: int, size: Size) -> list[Array]:
    """The ratios of `count` mixtures that go linearly from each exemplar to the next."""
    if count * size[0] * size[1] > _MAX_SWEEP_PIXELS:
        raise InputError(
            f"That strip is over {_MAX_SWEEP_PIXELS // 10**6} megapixels. Lower the size."
        )
    positions = np.linspace(0, exemplars - 1, count)
    return list(np.maximum(0, 1 - np.abs(positions[:, None] - np.arange(exemplars))))
