"""Reading a message from an unchanged file, inside any plain margins."""

from collections.abc import Iterator

import numpy as np

from texstudio.engines.readers import Scene, Sighting
from texstudio.engines.simulation.carrier import envelope_in
from texstudio.engines.simulation.parameters import WORKING_AREA
from texstudio.engines.tasks import Frame


class SimulationReader:
    def read(self, scene: Scene) -> Iterator[Sighting | Frame]:
        """Only the whole image, upright and unchanged, can hold a message."""
        for region in scene.regions[:1]:
            if region.pixels[..., 0].size <= WORKING_AREA:
                envelope = yield from envelope_in(region.pixels)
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
