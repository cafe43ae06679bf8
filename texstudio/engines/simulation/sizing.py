"""Sizing for a message: check the size asked for, or bisect for the smallest square."""

import math
from collections.abc import Sequence

from texstudio.engines.message_checks import too_long_error
from texstudio.engines.simulation import carrier
from texstudio.engines.simulation.parameters import MAX_WORKING_PIXELS, SimulateParameters
from texstudio.engines.simulation.solver.mixture import build_mixture_model
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.message.envelope import Message, longest_message, sealed_size


def fit_message(
    exemplars: Sequence[Pixels],
    ratios: Array,
    size: Size,
    parameters: SimulateParameters,
    message: Message,
) -> Task[tuple[Size, int]]:
    """The size, and the longest incompressible message that it takes."""
    if parameters.scan != "hilbert" or parameters.sweep:
        raise InputError("A message needs the Hilbert scan, and cannot go in a sweep.")
    if size[0] * size[1] > MAX_WORKING_PIXELS:
        raise InputError("A texture with a message has at most 2048x2048 pixels. Lower the size.")

    def max_envelope_bytes(candidate: Size) -> Task[int]:
        return carrier.max_envelope_bytes(
            (yield from build_mixture_model(exemplars, ratios, candidate, parameters, True))[
                0
            ].forest
        )

    needed, available = (
        sealed_size(message.packed_bytes, message.locked),
        (yield from max_envelope_bytes(size)),
    )
    if needed <= available:
        return size, longest_message(available, message.locked)
    low, high = math.isqrt(size[0] * size[1]), math.isqrt(MAX_WORKING_PIXELS)
    while high - low > 1:
        middle = min(2 * low, (low + high) // 2)
        low, high = (
            (low, middle)
            if (yield from max_envelope_bytes((middle, middle))) >= needed
            else (middle, high)
        )
    larger = yield from max_envelope_bytes((high, high))
    if larger >= needed and not parameters.size:
        return (high, high), longest_message(larger, message.locked)
    fitting = (high, high) if larger >= needed else None
    advice = "" if fitting else "Shorten it, or choose a more varied exemplar."
    raise too_long_error(
        message, size, "pixels", longest_message(available, message.locked), fitting, advice
    )
