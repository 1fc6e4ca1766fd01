"""What a new layer held when SRH made it, so that a later run can tell what the designer has done to it."""

import base64
import struct
import zlib
from collections import namedtuple
from contextlib import closing

MYPY = False
if MYPY:
    from typing import Optional

    from srh_plugin.document import Picture, Window

PARASITE = "srh-seal"

_FORMAT = 1
_HEADER = struct.Struct(">4I")  # format, rows, cols, checksum; the mask follows, deflated

# checksum: of the pixels. mask: one byte a pixel, or None.
Seal = namedtuple("Seal", "checksum mask")


def checksum(pixels, start=0):
    # type: (bytes, int) -> int
    return zlib.crc32(pixels, start) & 0xFFFFFFFF  # Python 2's is signed


def checksum_of(picture):
    # type: (Picture) -> int
    total = 0
    with closing(picture):
        for strip in picture.strips():
            total = checksum(picture.read(*strip), total)
    return total


def to_bytes(seal, window):
    # type: (Seal, Window) -> bytes
    """ASCII, because GIMP's versions disagree on whether a parasite's bytes are signed."""
    header = _HEADER.pack(_FORMAT, window.rows, window.cols, seal.checksum)
    return base64.b64encode(header + (zlib.compress(seal.mask, 1) if seal.mask else b""))


def from_bytes(stored, window):
    # type: (Optional[bytes], Window) -> Optional[Seal]
    """None unless it is sound, since it may come from any file, and the layer still has its size."""
    size = window.rows * window.cols
    try:
        stored = base64.b64decode(stored or b"")
        version, rows, cols, total = _HEADER.unpack_from(stored)
        mask = zlib.decompressobj().decompress(stored[_HEADER.size :], size + 1)
    except (TypeError, ValueError, struct.error, zlib.error):
        return None
    whole = len(mask) == size or len(stored) == _HEADER.size
    sound = whole and (version, rows, cols) == (_FORMAT, window.rows, window.cols)
    return Seal(total, mask or None) if sound else None
