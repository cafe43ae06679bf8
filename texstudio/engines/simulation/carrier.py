"""Range coding of a message into the random sampling (figure A2) of the basic scheme.

The texture has the LZ tree that it was sampled from, so the reader parses it and replays the
choices. See docs/format.md.
"""

import numpy as np

from texstudio.engines.simulation.solver.forest import Forest, build_forest, log2_phrase_orders
from texstudio.engines.simulation.solver.model import integer_luma
from texstudio.engines.simulation.solver.parsing import parse_lz78
from texstudio.engines.simulation.solver.sampling import (
    Sampler,
    count_options,
    mark_used,
    new_sampler,
)
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.curves import hilbert
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.jit import kernel
from texstudio.message.envelope import Envelope, parse, stated_size
from texstudio.message.randomness import keyed_bytes
from texstudio.message.range_coder import LOOKAHEAD, determined_bytes, recover

_SALT_BYTES, _HEADER_BYTES = 2, 4
_GUARD = b"\x80\x00"
"""These bytes follow the envelope. The reader recovers a number just under the stream, and the
difference borrows from them instead of from the envelope."""
_ROUNDING_BITS = 2
_PHRASES_PER_FRAME = 2**16


def max_envelope_bytes(forest: Forest) -> int:
    """The largest envelope's size. All phrase orders are equally likely, so it holds for any
    data."""
    return max(0, int(log2_phrase_orders(forest) - _ROUNDING_BITS) // 8 - _SALT_BYTES - len(_GUARD))


def stream_prefix(envelope: bytes, seed: int) -> bytes:
    """The start of the range coder's stream: a salt, the whitened envelope and the guard."""
    salt = keyed_bytes(b"salt %d" % seed, _SALT_BYTES).tobytes()
    return salt + _whiten(np.frombuffer(envelope, np.uint8), salt) + _GUARD


def read_envelope(image: Pixels) -> Task[Envelope | None]:
    symbols = integer_luma(image)[hilbert(size_of(image))]
    forest = build_forest([(yield from parse_lz78(symbols))], [0], symbols)
    stream = np.zeros(int(log2_phrase_orders(forest)) // 8 + 2 * LOOKAHEAD, np.uint8)
    sampler, done, length = new_sampler(forest), 1, _HEADER_BYTES
    for header in (True, False):
        # The header is followed by data and not by the guard, so more bytes must be determined
        # before it is exact.
        needed_bytes = _SALT_BYTES + length + (LOOKAHEAD if header else len(_GUARD))
        while done < len(forest.parse_order) and determined_bytes(sampler.coder) < needed_bytes:
            done = _replay(forest, sampler, stream, done, done + _PHRASES_PER_FRAME, needed_bytes)
            yield Frame("Replaying the phrases", done / len(forest.parse_order))
        data = _whiten(stream[_SALT_BYTES:][:length], stream[:_SALT_BYTES].tobytes())
        if not 0 < (length := stated_size(data) or 0) <= max_envelope_bytes(forest):
            return None
    return parse(data)


def _whiten(data: Array, salt: bytes) -> bytes:
    return (data ^ keyed_bytes(b"texture-studio simulation 1" + salt, len(data))).tobytes()


@kernel
def _replay(
    forest: Forest, sampler: Sampler, stream: Array, first: int, last: int, needed_bytes: int
) -> int:
    """Replay these phrases' choices until enough bytes are determined; return the next phrase."""
    path = sampler.weights
    for number in range(first, min(last, len(forest.parse_order))):
        if determined_bytes(sampler.coder) >= needed_bytes:
            return number
        node = ancestor = forest.parse_order[number]
        for depth in range(forest.depth[node], -1, -1):
            path[depth], ancestor = ancestor, forest.parent[ancestor]
        for depth in range(forest.depth[node]):
            parent, start = path[depth], forest.first_child[path[depth]]
            count = count_options(forest, sampler.unused, parent)
            if count > 1:
                recover(
                    sampler.coder,
                    stream,
                    sampler.unused[start:],
                    count,
                    sampler.unused[parent],
                    path[depth + 1] - start,
                )
        mark_used(forest, sampler, node)
    return min(last, len(forest.parse_order))
