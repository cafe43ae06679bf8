"""Several readers on one scene at once: giving up takes each far longer than reading does."""

from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

from texstudio.engines.contract import Frame, Reader, Scene, Sighting


def race(readers: Sequence[Reader], scene: Scene) -> Iterator[Sighting | Frame]:
    """Their events until one finds a message. That one alone then looks for more."""
    if len(readers) == 1:
        yield from readers[0].read(scene)
        return
    with ThreadPoolExecutor(len(readers), "reader") as pool:
        searches = [reader.read(scene) for reader in readers]
        running = {pool.submit(next, search, None): search for search in searches}
        while running:
            for step in wait(running, return_when=FIRST_COMPLETED).done:
                search = running.pop(step)
                if (event := step.result()) is None:
                    continue
                yield event
                if isinstance(event, Sighting) and event.envelope:
                    yield from search
                    return
                running[pool.submit(next, search, None)] = search
