"""The order of a read's work, and what it reports on the way."""

import numpy as np

from texstudio.engines.readers import Sighting, Stage
from texstudio.engines.tasks import Frame
from texstudio.message.envelope import Envelope
from texstudio.reading.cascade import run_cascade
from texstudio.vision.scene import Scene


class Scripted:
    """Works at every stage, and reads a small texture at one of them."""

    def __init__(self, name, reads_at=None):
        self.name, self.reads_at, self.closed = name, reads_at, False

    def read(self, scene):
        try:
            for stage in Stage:
                yield stage
                yield Frame(f"{self.name}{stage.value}")
                if stage == self.reads_at:
                    corners = [(0, 0), (9, 0), (9, 9), (0, 9)]
                    yield Sighting(
                        self.name, "", corners, scene.image, np.ones(1), Envelope(16, b"")
                    )
        finally:
            self.closed = True


def events_of(*readers, side=50):
    events = run_cascade(readers, Scene(np.zeros((side, side, 3), np.uint8)))
    names = (each.stage if isinstance(each, Frame) else "message" for each in events)
    return " ".join(name for name in names if name != "Looking for a print")


def test_every_reader_finishes_a_stage_before_any_begins_the_next():
    assert events_of(Scripted("a"), Scripted("b")) == "a0 b0 a1 b1 a2 b2 a3 b3 a4 b4"


def test_a_message_is_reported_at_once_and_spares_the_last_resorts():
    first, second = Scripted("a", Stage.LIKELY), Scripted("b")
    assert events_of(first, second) == "a0 b0 a1 message b1 a2 b2"
    assert first.closed and second.closed


def test_a_view_that_has_moved_is_not_searched_as_an_altered_file():
    scene = Scene(np.zeros((50, 50, 3), np.uint8))
    scene.mark_moved()
    *_, last = run_cascade([Scripted("a")], scene)
    assert last.stage == "a3"


def test_a_texture_that_fills_the_image_ends_the_search():
    assert events_of(Scripted("a", Stage.FILE), Scripted("b"), side=9) == "a0 message"
