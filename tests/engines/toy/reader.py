"""The envelope in an unchanged file's first row."""

import numpy as np

from texstudio.engines.readers import Sighting
from texstudio.message.envelope import parse


class StripeReader:
    def read(self, scene):
        height, width = scene.image.shape[:2]
        if envelope := parse(scene.image[0].tobytes()):
            corners = [(0, 0), (width, 0), (width, height), (0, height)]
            yield Sighting("stripes", "stripes", corners, scene.image, np.ones((1, 1)), envelope)

    def tracker(self):
        return None
