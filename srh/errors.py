"""What SRH raises. Every message is one plain sentence, fit to show to a designer."""

import errno
import re

# libheif also speaks of allocation where a damaged file exceeds one of its limits.
_NO_MEMORY = re.compile(
    r"insufficient memory|out of memory|bad[_ ]alloc|can't start new thread|memory allocation error(?!: security)",
    re.IGNORECASE,
)
_PAGING_FILE_FULL = 1455  # on Windows


class SRHError(ValueError):
    """The input cannot be worked on; the message names the cause.

    With `values`, the message is a template that they fill. Both are kept, so that the plug-in can translate it.
    """

    def __init__(self, *message: object, **values: object) -> None:
        self.template, self.values = str(message[0]) if message else "", values
        super().__init__(*([self.template.format(**values)] if values else message))


class NothingToDoError(SRHError):
    """The input is sound, but holds no removal to harmonize or no shadow to remove."""


class NoBackdropError(NothingToDoError):
    """A white finish was asked for, but the picture has no plain backdrop or paper."""


class NoLitGroundError(SRHError):
    """The shadow or the edit leaves no lit ground to learn from."""


class ModelError(SRHError):
    """The model's weights are missing or damaged, so no picture can be worked on. The message says how to get them."""


def is_out_of_memory(error: BaseException | None) -> bool:
    """Only NumPy and Python's own objects raise MemoryError. Other libraries say it in words, or by a number."""
    if isinstance(error, OSError) and error.errno:
        return error.errno == errno.ENOMEM or getattr(error, "winerror", None) == _PAGING_FILE_FULL
    return isinstance(error, MemoryError) or (not isinstance(error, SRHError) and bool(_NO_MEMORY.search(str(error))))
