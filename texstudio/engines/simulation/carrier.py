"""A message in the draws of the basic scheme. See docs/format.md.

The texture has the parsing tree that it was drawn from, so the reader parses it and replays.
"""

import numpy as np

from texstudio.engines.simulation.solver.drawing import Draws, new_draws, options, take
from texstudio.engines.simulation.solver.forest import Forest, forest_of, order_bits
from texstudio.engines.simulation.solver.model import integer_luma
from texstudio.engines.simulation.solver.parsing import parse_exactly
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.curves import hilbert
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.jit import kernel
from texstudio.message.envelope import Envelope, parse, stated_size
from texstudio.message.randomness import keyed_bytes
from texstudio.message.range_coder import LOOKAHEAD, recover, settled

_SALT_BYTES, _HEADER_BYTES = 2, 4
_GUARD = b"\x80\x00"
"""After the envelope. The reader gets a number just under the stream, which borrows from this."""
_ROUNDING_BITS = 2
_PHRASES_A_FRAME = 2**16


def room(forest: Forest) -> int:
    """The largest envelope. Every order of the phrases is as likely, so it is the same for all."""
    return max(0, int(order_bits(forest) - _ROUNDING_BITS) // 8 - _SALT_BYTES - len(_GUARD))


def opening_for(envelope: bytes, seed: int) -> bytes:
    """The bytes that drive the first draws."""
    salt = keyed_bytes(b"salt %d" % seed, _SALT_BYTES).tobytes()
    return salt + _whitened(np.frombuffer(envelope, np.uint8), salt) + _GUARD


def envelope_in(image: Pixels) -> Task[Envelope | None]:
    symbols = integer_luma(image)[hilbert(size_of(image))]
    forest = forest_of([(yield from parse_exactly(symbols))], [0], symbols)
    stream = np.zeros(int(order_bits(forest)) // 8 + 2 * LOOKAHEAD, np.uint8)
    draws, done, length = new_draws(forest), 1, _HEADER_BYTES
    for header in (True, False):
        # The header is followed by data and not by the guard, so it is given more bytes to settle.
        wanted = _SALT_BYTES + length + (LOOKAHEAD if header else len(_GUARD))
        while done < len(forest.parsed) and settled(draws.coder) < wanted:
            done = _replay(forest, draws, stream, done, done + _PHRASES_A_FRAME, wanted)
            yield Frame("Replaying the phrases", done / len(forest.parsed))
        data = _whitened(stream[_SALT_BYTES:][:length], stream[:_SALT_BYTES].tobytes())
        if not 0 < (length := stated_size(data) or 0) <= room(forest):
            return None
    return parse(data)


def _whitened(data: Array, salt: bytes) -> bytes:
    return (data ^ keyed_bytes(b"texture-studio simulation 1" + salt, len(data))).tobytes()


@kernel
def _replay(forest: Forest, draws: Draws, stream: Array, first: int, last: int, wanted: int) -> int:
    """Follow the draws of these phrases until enough bytes are settled; return the next phrase."""
    path = draws.weights
    for number in range(first, min(last, len(forest.parsed))):
        if settled(draws.coder) >= wanted:
            return number
        node = step = forest.parsed[number]
        for depth in range(forest.depth[node], -1, -1):
            path[depth], step = step, forest.parent[step]
        for depth in range(forest.depth[node]):
            above, start = path[depth], forest.first[path[depth]]
            count = options(forest, draws.unused, above)
            if count > 1:
                recover(
                    draws.coder,
                    stream,
                    draws.unused[start:],
                    count,
                    draws.unused[above],
                    path[depth + 1] - start,
                )
        take(forest, draws, node)
    return min(last, len(forest.parsed))
