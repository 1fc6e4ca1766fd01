"""The one file that SRH accepts as its backbone, DINOv2-small, and how it is read."""

from __future__ import annotations

import contextlib
import hashlib
import json
import mmap
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType

import numpy as np

REPOSITORY = "facebook/dinov2-small"
REVISION = "ed25f3a31f01632728cabb09d1542f84ab7b0056"
NAME = "model.safetensors"
SIZE = 88_249_960
SHA256 = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"

Weights = Mapping[str, np.ndarray]


class UnavailableError(Exception):
    """The backbone cannot be had. The message is a clause that says why."""


def verified(path: Path) -> mmap.mmap:
    """The very bytes that were hashed, whatever takes the file's name later."""
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size == SIZE:
                content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                if hashlib.sha256(content).hexdigest() == SHA256:
                    return content
                content.close()
    except (FileNotFoundError, NotADirectoryError):
        raise UnavailableError(f"there is no {path}") from None
    except OSError as error:
        raise UnavailableError(f"{path} cannot be read ({error.strerror})") from None
    raise UnavailableError(f"{path} is damaged, or is another model")


def read(path: Path) -> Weights:
    """Read-only views of the mapped file. The safetensors library would copy each, and the hash fixes the layout."""
    content = verified(path)
    start = 8 + int.from_bytes(content[:8], "little")
    header = json.loads(content[8:start])
    header.pop("__metadata__", None)
    data = np.frombuffer(content, np.uint8, offset=start)
    return MappingProxyType(
        {name: data[slice(*it["data_offsets"])].view("<f4").reshape(it["shape"]) for name, it in header.items()}
    )


def let_go(tensor: np.ndarray) -> None:
    """If `read` gave this tensor, its file stops counting as the process's memory, but for what is used again."""
    owner: object = tensor
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.base if isinstance(owner, np.ndarray) else owner.obj
    if isinstance(owner, mmap.mmap) and sys.platform != "win32":
        with contextlib.suppress(OSError):  # it is only advice
            owner.madvise(mmap.MADV_DONTNEED)
