"""Read-back: the writer decodes its own output."""

from texstudio.engines.simulation import carrier
from texstudio.engines.tasks import Task
from texstudio.imaging.pixels import Pixels
from texstudio.message.envelope import parse


def holds_envelope(envelope: bytes, image: Pixels) -> Task[bool]:
    return (yield from carrier.read_envelope(image)) == parse(envelope)
