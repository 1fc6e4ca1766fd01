"""A sketch is a rough result of a thumbnail, which the dialog shows while a large picture is still being read."""

from __future__ import annotations

import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.blas import single_threaded_blas
from srh.imaging.filters import lerp
from srh.imaging.pixels import colour_count, from_rgb, to_rgb, to_unit
from srh.model.channels import Hints
from srh.model.predict import Features


def sketch(photo: Array, removal: Array | None, selection: Array | None, strength: float) -> Array:
    """One pass of the model on (rows, cols, channels) pictures. Without a `removal` it removes the shadow itself."""
    chosen = np.ones(photo.shape[:2], np.float32) if selection is None else to_unit(selection)
    result, hints = (photo if removal is None else removal).copy(), Hints.of(chosen * (removal is None), chosen < 0)
    with single_threaded_blas():
        relit = Features.of(to_rgb(photo)).predict(guess := to_rgb(result), hints).relit
    result[..., : colour_count(result)] = from_rgb(lerp(guess, relit, strength * chosen), result)
    return result
