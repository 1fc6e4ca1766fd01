import numpy as np
import pytest

from srh.imaging.points import scatter
from tests.quality.scenes import disc


@pytest.mark.parametrize("count", [150, 700])
def test_scattered_points_stay_where_they_are_when_the_mask_changes_elsewhere(count):
    mask = disc((400, 600), 200, 300, 170)
    points = scatter(mask, count)
    assert 0.8 * count < len(points) <= 1.15 * count
    assert mask[tuple(points.T)].all()
    mask[:15, :15] = True
    assert set(map(tuple, points)) <= set(map(tuple, scatter(mask, count)))
    assert not len(scatter(np.zeros_like(mask), count))
