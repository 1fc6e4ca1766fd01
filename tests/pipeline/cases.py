"""Seeded inputs over sizes, dtypes, channels, memory layouts and region shapes, and what must hold for all of them."""

import itertools
import warnings
from typing import NamedTuple

import numpy as np

import srh
from tests.pictures import CHANNELS, DTYPES, ground, in_form

SIZES = [(8, 8), (9, 31), (8, 300), (301, 11), (33, 47), (64, 64), (97, 130), (150, 81)]

# Of the row and column as shares of the picture, and of the same in pixels.
SHAPES = {
    "disc": lambda v, u, r, c: np.hypot(v - 0.5, u - 0.5) < 0.25,
    "corner": lambda v, u, r, c: v + u > 1.4,
    "band": lambda v, u, r, c: abs(u - 0.4) < 0.15,
    "ring": lambda v, u, r, c: abs(np.hypot(v - 0.5, u - 0.5) - 0.3) < 0.08,
    "frame": lambda v, u, r, c: np.maximum(abs(v - 0.5), abs(u - 0.5)) > 0.35,
    "two": lambda v, u, r, c: np.minimum(np.hypot(v - 0.2, u - 0.2), np.hypot(v - 0.8, u - 0.75)) < 0.15,
    "pixel": lambda v, u, r, c: (r == 0) & (c == c.max()),
    "line": lambda v, u, r, c: r == r.max(),
    "diagonal": lambda v, u, r, c: r == c,
    "dapple": lambda v, u, r, c: (r // 3 + c // 3) % 2 == 0,
    "nearly-all": lambda v, u, r, c: (r > 7) | (c > 7),
    "all": lambda v, u, r, c: r >= 0,
    "none": lambda v, u, r, c: r < 0,
}
_ROOMY_SHAPES = ("disc", "corner", "band", "two")

LAYOUTS = {
    "plain": lambda array: array,
    "columns-first": np.asfortranarray,
    "flipped": lambda array: array[::-1].copy()[::-1],
}

# What the ground holds.
CONTENTS = {
    "ground": lambda lit: lit,
    "flat": lambda lit: np.full_like(lit, 0.7),
    "black-and-white": lambda lit: (lit > lit.mean(axis=(0, 1))).astype(np.float32),
    "beyond-srgb": lambda lit: lit * (6, 1, -0.2),
}


class Case(NamedTuple):
    function: str
    preset: str
    shape: str
    size: tuple
    dtype: type
    channels: int
    layout: str = "plain"
    content: str = "ground"
    masked: bool = False
    seed: int = 0

    def __str__(self):
        size, dtype = "{}x{}x{}".format(*self.size, self.channels), np.dtype(self.dtype).name
        return "-".join([*self[:3], size, dtype, self.layout, self.content, *["masked"] * self.masked])

    @property
    def is_easy(self):
        """A plain shadow with lit ground around it, which must be corrected rather than refused."""
        return self.shape in _ROOMY_SHAPES and min(self.size) >= 64 and self.content == "ground"

    def arguments(self):
        """The keyword arguments of the call, read-only, so that writing to one raises."""
        rows, cols = np.indices(self.size)
        down, across = (rows + 0.5) / self.size[0], (cols + 0.5) / self.size[1]
        shadow = SHAPES[self.shape](down, across, rows, cols)
        lit = CONTENTS[self.content](ground(*self.size, self.seed))
        alpha = np.where(down < 0.1, np.floor(3 * across) / 2, 1)  # transparent, half and wholly opaque

        def shaded(light):
            picture = in_form(np.where(shadow[..., None], lit * light, lit), self.dtype, self.channels, alpha)
            return picture[..., 0] if self.channels == 1 and self.seed % 2 else picture

        arrays = {"photo": shaded((0.4, 0.42, 0.5))}
        if self.function == "remove_shadow":
            loose = [np.roll(shadow, step, axis) for step in range(-4, 5) for axis in (0, 1)]
            arrays["selection"] = np.any(loose, axis=0) if self.is_easy else shadow
        else:
            arrays["removal"] = shaded((0.8, 0.85, 0.95))
            if self.masked:
                arrays["mask"] = np.clip(3 * down - 0.5, 0, 1)
        arrays = {name: LAYOUTS[self.layout](array) for name, array in arrays.items()}
        for array in arrays.values():
            array.flags.writeable = False
        return arrays

    def run(self, arguments, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # nothing to do
            warnings.simplefilter("error", RuntimeWarning)  # NumPy met a NaN or an overflow on the way
            return getattr(srh, self.function)(**arguments, preset=self.preset, seed=self.seed, **options)


def draw_cases(per_shape, seed=0):
    """For each function and preset: every shape in random forms, and an easy case in each dtype."""
    random = np.random.default_rng(seed)

    def any_of(choices):
        return list(choices)[random.integers(len(choices))]

    for call in itertools.product(("harmonize", "remove_shadow"), ("auto", "paper")):
        for shape in list(SHAPES) * per_shape:
            form = map(any_of, (SIZES, DTYPES, CHANNELS, LAYOUTS, CONTENTS, (False, True), range(1000)))
            yield Case(*call, shape, *form)
        for index, dtype in enumerate(DTYPES):
            yield Case(*call, any_of(_ROOMY_SHAPES), (97, 130), dtype, CHANNELS[index % 4], seed=index)
        # Large enough to be worked on in cells, with the last ones partly filled.
        yield Case(*call, "corner", (1001, 1203), np.uint8, 4, masked=True)


def check(case, **options):
    """Asserts what holds for every input, and returns whether the case was corrected."""
    arguments = case.arguments()
    try:
        result = case.run(arguments, **options)
    except srh.SRHError as error:
        if case.is_easy or "lit" not in str(error):
            raise
        return False
    photo = arguments["photo"]
    before = arguments.get("removal", photo)
    assert (result.image.shape, result.image.dtype) == (photo.shape, photo.dtype)
    assert (result.synthesis.shape, result.synthesis.dtype) == (photo.shape, photo.dtype)
    assert (result.confidence.shape, result.confidence.dtype) == (case.size, np.float32)
    assert (result.region.shape, result.correction_map.shape) == (case.size, (*case.size, 5))
    for output in result.image, result.synthesis, result.correction_map:
        assert np.isfinite(output).all()
    assert ((result.confidence >= 0) & (result.confidence <= 1)).all()

    assert np.array_equal(result.image[~result.region], before[~result.region])
    if "mask" in arguments:
        assert (result.confidence[arguments["mask"] == 0] == 1).all()
        assert not result.region[arguments["mask"] == 0].any()
    if case.channels % 2 == 0:
        assert np.array_equal(result.image[..., -1], photo[..., -1])
        assert not result.region[photo[..., -1] == 0].any()

    for name, untouched in case.arguments().items():
        assert np.array_equal(arguments[name], untouched)
        assert not np.shares_memory(result.image, arguments[name])
    return not np.array_equal(result.image, before)
