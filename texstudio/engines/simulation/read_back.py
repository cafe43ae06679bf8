"""The writer's check of its own output."""

from texstudio.engines.simulation import carrier
from texstudio.engines.tasks import Task
from texstudio.imaging.pixels import Pixels
from texstudio.message.envelope import parse


def holds_envelope(envelope: bytes, image: Pixels) -> Task[bool]:
    return (yield from carrier.envelope_in(image)) == parse(envelope)
