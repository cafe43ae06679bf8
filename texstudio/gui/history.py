"""The frames of a run that can be scrubbed back to, in bounded memory."""

from texstudio.gui.runner import Snapshot

MAX_BYTES = 256 * 2**20
MAX_FRAMES = 600


class History:
    """When it is full, the frame that is closest to its neighbours goes, so the whole run stays."""

    def __init__(self, max_bytes: int = MAX_BYTES) -> None:
        self.frames: list[Snapshot] = []
        self._max_bytes = max_bytes

    def add(self, snapshot: Snapshot) -> None:
        frames = self.frames
        if frames and snapshot.step < frames[-1].step:
            frames.clear()  # the engine has started over
        elif frames and snapshot.step == frames[-1].step:
            frames.pop()
        frames.append(snapshot)
        while len(frames) > 2 and (len(frames) > MAX_FRAMES or self.bytes > self._max_bytes):
            inner = range(1, len(frames) - 1)
            del frames[min(inner, key=lambda k: frames[k + 1].step - frames[k - 1].step)]

    @property
    def bytes(self) -> int:
        return sum(frame.picture.nbytes for frame in self.frames if frame.picture is not None)

    def curves(self) -> dict[str, tuple[list[int], list[float]]]:
        curves: dict[str, tuple[list[int], list[float]]] = {}
        for frame in self.frames:
            for name, value in frame.values.items():
                steps, values = curves.setdefault(name, ([], []))
                steps.append(frame.step)
                values.append(value)
        return curves
