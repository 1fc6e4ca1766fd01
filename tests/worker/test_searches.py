"""Which strokes cost a new search."""

from unittest.mock import Mock

import numpy as np
import pytest

import srh
from srh.model import backbone
from srh.pipeline import remove
from srh.worker import strokes, tasks
from tests.quality.scenes import disc, plain_ground, shaded
from tests.worker.test_pictures import received
from tests.worker.views import whole_view

GROUND = plain_ground()
PHOTO = shaded(GROUND, disc(GROUND.shape, 150, 110, 60) | disc(GROUND.shape, 150, 310, 50))
KEEP, HEAL, MARK = ("keep", 8, [(150, 300)]), ("heal", 6, [(150, 100)]), ("mark", 8, [(150, 110)])


@pytest.fixture
def engine(monkeypatch):
    monkeypatch.setattr(remove, "_search", Mock(wraps=remove._search))
    monkeypatch.setattr(backbone, "features", Mock(wraps=backbone.features))
    engine = tasks.Tasks(Mock())
    engine.load({"action": "remove", "pictures": {"photo": received(PHOTO)}}, Mock())
    return engine


def preview(engine, *drawn, **options):
    engine.search({"options": options, "strokes": list(drawn)}, Mock())
    request = whole_view(PHOTO, options)
    _, (pixels,) = engine.preview(request, Mock())
    return np.frombuffer(pixels, np.uint8).reshape(*PHOTO.shape[:2], -1)[..., :3]


def afresh(*drawn, **options):
    masks = {brush: strokes.draw(drawn, brush, PHOTO.shape[:2], None) for brush in ("mark", "keep", "heal")}
    return srh.remove_shadow(PHOTO, **masks, **options).image


def test_keep_and_heal_need_no_search_and_give_what_a_new_one_would(engine):
    steps = (), (KEEP,), (KEEP, HEAL), (HEAL,), ()
    previews = [preview(engine, *drawn) for drawn in steps]
    assert (remove._search.call_count, backbone.features.call_count) == (1, 1)
    assert not np.array_equal(previews[0], previews[1])
    for drawn, shown in zip(steps, previews, strict=True):
        assert np.array_equal(shown, afresh(*drawn))


def test_a_mark_that_picks_a_shadow_or_an_option_starts_a_search(engine):
    steps = ((), {}), ((MARK,), {}), ((MARK, KEEP), {}), ((MARK,), {"finish": "white"})
    previews, counts = zip(
        *((preview(engine, *it, **options), remove._search.call_count) for it, options in steps), strict=True
    )
    assert counts == (1, 2, 2, 3)
    for (drawn, options), shown in zip(steps, previews, strict=True):
        assert np.array_equal(shown, afresh(*drawn, **options))


def test_a_shadow_stroke_on_a_shadow_that_is_taken_in_needs_no_search(engine):
    plain, both = preview(engine), ("take", 0, [(150, 110), (150, 310)])
    assert np.array_equal(preview(engine, both, MARK)[:, 210:], plain[:, 210:])
    assert remove._search.call_count == 1


def test_a_shadow_stroke_on_a_shadow_that_was_left_out_costs_one_search_and_changes_no_other(engine):
    right = "take", 0, [(150, 310)]
    plain, marked, healed = (
        preview(engine, right, *drawn) for drawn in ((), (MARK,), (MARK, ("heal", 6, [(60, 200)])))
    )
    assert remove._search.call_count == 2
    assert np.array_equal(marked[:, 210:], plain[:, 210:])
    assert np.abs(marked[130:170, 90:130].mean() - GROUND[130:170, 90:130].mean()) < 3
    assert not np.array_equal(healed, marked)
