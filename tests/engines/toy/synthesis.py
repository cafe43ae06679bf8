"""Stripes in an exemplar's colours, a row at a time, with a message in the first row's bytes."""

from functools import partial

import numpy as np

from texstudio.engines.message_checks import too_long_error
from texstudio.engines.result import Result
from texstudio.engines.tasks import Frame
from texstudio.message.envelope import longest_message, seal

HEIGHTS = {"thin": 1, "bold": 8}


def synthesize(parameters, message, pace, recipe_at):
    width, height = size = parameters.size or (64, 64)
    colours = np.random.default_rng(parameters.seed).choice(
        parameters.exemplar.pixels.reshape(-1, 3), height
    )
    image, row, inverted = np.zeros((height, width, 3), np.uint8), 0, False
    negative = partial(np.invert, image)
    while row < height:
        while pace.nudges:
            assert pace.nudges.popleft() == "invert"
            colours, inverted = ~colours, True
        rows = np.arange(row, row := min(height, row + pace.steps))
        image[rows] = colours[rows // HEIGHTS[parameters.stripes], None]
        values = {"Light": float(image.mean())}.copy
        yield Frame("Striping", row / height, row, image.copy, values, second=negative)
    figures = {"seed": parameters.seed, "size": size, "seconds": 0.0, "light": float(image.mean())}
    if message:
        figures["capacity_bytes"] = capacity = longest_message(image[0].size, message.locked)
        if message.packed_bytes > capacity:
            raise too_long_error(message, size, "pixels", capacity, None, "")
        envelope = seal(message, parameters.seed)
        image[0].flat[: len(envelope)] = list(envelope)
    return Result(
        image,
        figures,
        recipe_at(size),
        repeatable=not inverted,
        printable=message is None,
        second=negative,
    )
