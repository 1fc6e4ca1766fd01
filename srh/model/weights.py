"""Reads the weights that ship with SRH. `store.py` finds the backbone's, which are downloaded."""

from __future__ import annotations

import zipfile
import zlib
from functools import cache
from pathlib import Path

import numpy as np

from srh.errors import ModelError
from srh.model.layers import Weights

HEAD, REFINER = (Path(__file__).with_name(name) for name in ("head.npz", "refiner.npz"))


def load(path: Path) -> Weights:
    """float32 arrays, under the names of the PyTorch module's state dict."""
    try:
        with path.open("rb") as file, np.load(file) as stored:
            return {name: stored[name].astype(np.float32) for name in stored}
    except (OSError, EOFError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise ModelError("SRH's file {path} is missing or damaged, so install SRH again.", path=path) from error


shipped = cache(load)
