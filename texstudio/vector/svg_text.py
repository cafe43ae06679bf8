"""The text of an SVG file, whatever its compression and encoding. Nothing here parses it."""

import gzip
import io
import re
import zlib

from texstudio.errors import InputError
from texstudio.text import decode_text

MAX_SVG_BYTES = 64 * 2**20
"""The limit on a file's size, both compressed and uncompressed."""

_GZIP_MAGIC = b"\x1f\x8b"
_DECLARED_ENCODING = re.compile(
    r"""\A(\s*<\?xml[^>]*?encoding\s*=\s*["'])(?!utf-8["'])[^"']*""", re.I
)


def decode_svg(data: bytes, name: str) -> str:
    """The text declares UTF-8 if it declares anything, so it can be saved as that."""
    try:
        if data.startswith(_GZIP_MAGIC):
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
                data = file.read(MAX_SVG_BYTES + 1)
        if len(data) > MAX_SVG_BYTES:
            raise InputError(f"It is too large: the limit is {MAX_SVG_BYTES:,} bytes.")
        return _DECLARED_ENCODING.sub(r"\1UTF-8", decode_text(data))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} is damaged or cut short ({error}).") from error
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
