import numpy as np

from srh.harmonization.detection import Detections
from srh.preprocess.originals import Originals
from srh.preprocess.working import Working
from tests.quality.scenes import disc, plain_ground

GROUND = plain_ground()
BOUGH, LEAF = disc(GROUND.shape, 150, 100, 50), disc(GROUND.shape, 150, 160, 3)
FAINT, SPECK = disc(GROUND.shape, 150, 300, 30), disc(GROUND.shape, 30, 380, 3)


def found(mark=None):
    originals = Originals.for_removing(GROUND, None).with_masks(mark=mark)
    working = Working.of(originals, originals.working_grid())
    return Detections.of(np.float32(0.95 * (BOUGH | LEAF | SPECK) + 0.7 * FAINT), working), working.mark


def test_without_a_mark_a_clear_shadow_goes_with_the_small_parts_beside_it():
    shadows, mark = found()
    assert len(shadows.clear) == 3
    assert np.array_equal(shadows.taken(mark), BOUGH | LEAF)


def test_a_mark_takes_a_faint_shadow_or_a_speck_and_nothing_else():
    shadows, mark = found(disc(GROUND.shape, 150, 300, 2) | disc(GROUND.shape, 30, 380, 1))
    assert np.array_equal(shadows.taken(mark), FAINT | SPECK)
