"""Reading a message from an unchanged file, inside any plain margins."""

import numpy as np

from texstudio.engines.readers import Events, Sighting, Stage
from texstudio.engines.simulation.carrier import read_envelope
from texstudio.engines.simulation.parameters import MAX_WORKING_PIXELS
from texstudio.vision.scene import Scene


class SimulationReader:
    def tracker(self) -> None:
        return None

    def read(self, scene: Scene) -> Events:
        """Only the whole image, upright and unchanged, can hold a message."""
        yield Stage.LAST_RESORT
        for region in () if scene.lossy else scene.regions[:1]:
            if region.pixels[..., 0].size <= MAX_WORKING_PIXELS:
                envelope = yield from read_envelope(region.pixels)
                if envelope:
                    description = "the order of its phrases"
                    yield Sighting(
                        "simulate",
                        description,
                        region.corners,
                        region.pixels,
                        np.ones((1, 1)),
                        envelope,
                    )
