"""What the preview is sent while a large picture is being read."""

from unittest.mock import Mock

import numpy as np
import pytest

from srh.worker import tasks
from tests.quality.scenes import disc, plain_ground, shaded
from tests.worker.test_pictures import received

GROUND = plain_ground()
SHADOW = disc(GROUND.shape, 150, 110, 60)
PHOTO, REMOVAL = shaded(GROUND, SHADOW), (shaded(GROUND, SHADOW) // 2 + GROUND // 2).astype(np.uint8)


@pytest.mark.parametrize(("action", "seen"), [("remove", PHOTO), ("harmonize", REMOVAL)])
def test_reduced_pictures_are_shown_as_they_are_and_then_relit_and_are_not_kept(action, seen):
    engine, show = tasks.Tasks(Mock()), Mock()
    pictures = {"photo": received(PHOTO), **({"removal": received(REMOVAL)} if action == "harmonize" else {})}
    engine.sketch({"action": action, "pictures": pictures, "options": {}, "show": show}, Mock())
    shown = (np.frombuffer(call.args[0][0], np.uint8).reshape(*SHADOW.shape, 4) for call in show.call_args_list)
    plain, sketch = (picture[..., :3].astype(int) for picture in shown)
    assert np.array_equal(plain, seen)
    assert np.abs(sketch - GROUND)[SHADOW].mean() < 0.2 * np.abs(plain - GROUND)[SHADOW].mean()
    assert not vars(engine)
