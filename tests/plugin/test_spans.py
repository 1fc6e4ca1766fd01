import numpy as np
import pytest

from srh_plugin import spans


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("cols", [1, 7, 300])
def test_a_span_holds_every_mark_and_little_else(dtype, cols):
    random, strip = np.random.default_rng(0), np.zeros((9, cols), dtype)
    assert spans.of_marks(strip.tobytes(), *strip.shape) is None
    for _ in range(200):
        strip[:] = 0
        rows, marked = random.integers(strip.shape, size=(3, 2)).T
        strip[rows, marked] = random.choice([1, 128, 255], 3)
        left, right = spans.of_marks(strip.tobytes(), *strip.shape)
        assert max(marked.min() - 15, 0) <= left <= marked.min()
        assert marked.max() < right <= min(marked.max() + 16, cols)
