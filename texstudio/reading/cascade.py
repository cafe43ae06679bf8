"""The cascade: all readers search one scene in stages, the cheap and likely searches first."""

from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing

from texstudio.engines.readers import Reader, Sighting, Stage
from texstudio.engines.tasks import Frame
from texstudio.vision.scene import Scene

_FINDING_OUTLINES = Frame("Looking for a print")


def run_cascade(readers: Sequence[Reader], scene: Scene) -> Generator[Sighting | Frame, None, None]:
    """Yield each sighting as soon as it is made. The order of work never depends on the clock."""
    with ExitStack() as stack:
        searches = [stack.enter_context(closing(reader.read(scene))) for reader in readers]
        waiting = [(Stage.FILE, number) for number in range(len(searches))]
        while waiting:
            waiting.sort()
            stage, number = waiting.pop(0)
            if scene.message_count and (stage >= Stage.LAST_RESORT or scene.is_full):
                return
            if stage == Stage.ALTERED_FILE and scene.moved:
                return
            if stage == Stage.LIKELY:
                yield from (_FINDING_OUTLINES for _ in scene.find_outlines_in_steps())
            for event in searches[number]:
                if isinstance(event, Stage):
                    waiting.append((event, number))
                    break
                if isinstance(event, Sighting) and event.envelope:
                    scene.message_count += 1
                    scene.claim(event.corners)
                yield event
