"""The model of one mixture, and the mixtures of a sweep."""

from collections.abc import Sequence

import numpy as np

from texstudio.engines.simulation.parameters import SimulateParameters
from texstudio.engines.simulation.solver.model import Model, model_of, quotas_of
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.imaging.pixels import Array, Pixels, Size

_MOST_SWEPT = 64 * 2**20
"""Pixels in a strip."""


def model_for(
    samples: Sequence[Pixels],
    ratios: Array,
    size: Size,
    parameters: SimulateParameters,
    one_tree: bool,
) -> Task[tuple[Model, Array]]:
    """And the exemplars that it uses: those with a share of at least a pixel."""
    quotas = quotas_of(ratios.tolist(), size[0] * size[1])
    used = np.flatnonzero(quotas)
    model = yield from model_of(
        [samples[k] for k in used.tolist()], quotas[used], parameters, one_tree=one_tree
    )
    return model, used


def swept(exemplars: int, count: int, size: Size) -> list[Array]:
    if count * size[0] * size[1] > _MOST_SWEPT:
        raise InputError(f"That strip is over {_MOST_SWEPT // 10**6} megapixels. Lower the size.")
    places = np.linspace(0, exemplars - 1, count)
    return list(np.maximum(0, 1 - np.abs(places[:, None] - np.arange(exemplars))))
