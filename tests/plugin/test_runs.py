"""The note on SRH's layers is saved in designers' files, so it must stay readable, and may be anything at all."""

import json

import pytest

from srh_plugin import runs
from srh_plugin.document import Window
from srh_plugin.strokes import Stroke

SAVED = (
    b'{"action":"harmonize","canvas":[0,0,200,300],"format":1,"items":{"layer":["R\\u00e9moval",4]},"part":"result",'
    b'"probes":[[0.5,0.25]],"strokes":[["keep",2.5,[[1,2],[3,4]]]],"window":[10,20,30,40]}'
)
RUN = runs.Run(
    "harmonize",
    runs.RESULT,
    {"layer": ("Rémoval", 4)},
    (Stroke("keep", 2.5, ((1, 2), (3, 4))),),
    Window(0, 0, 200, 300),
    Window(10, 20, 30, 40),
    [(0.5, 0.25)],
)


def changed(**fields):
    return json.dumps(json.loads(SAVED) | fields).encode()


def test_the_saved_form():
    assert runs.to_note(RUN) == SAVED
    assert runs.from_note(SAVED) == runs.from_note(changed(format=2, later="field")) == RUN


def test_the_light_is_known_by_a_field_of_its_own():
    run = runs.from_note(runs.to_note(RUN._replace(light=True)))
    modes = [runs.mode_of(it) for it in (RUN, run, run._replace(part=runs.DARKENING), run._replace(part=runs.ALIGNED))]
    assert modes == [runs.NORMAL, runs.DIVIDE, runs.MULTIPLY, runs.NORMAL]


def test_clicks_and_healing_keep_their_places_and_leave_the_older_fields_as_they_were():
    run = RUN._replace(strokes=(Stroke("take", 1, ((5, 6), (7, 8))), *RUN.strokes, Stroke("heal", 1, ((5, 6),))))
    assert runs.from_note(runs.to_note(run)) == run
    assert json.loads(runs.to_note(run)).items() >= json.loads(SAVED).items()


@pytest.mark.parametrize(
    "note",
    [
        None,
        b"\xff",
        b"[]",
        SAVED[:-9],
        changed(items=[]),
        changed(later_strokes=[["first", ["take", 1, [[0, 0]]]]]),
        changed(window=[1]),
        changed(probes=[[float("nan"), 0]]),
        changed(strokes=[["spray", 1, [[0, 0]]]]),
        changed(strokes=[["keep", 1e9, [[0, 0]]]]),
        changed(strokes=[["keep", 1, []]]),
    ],
)
def test_a_damaged_note_is_no_note(note):
    assert runs.from_note(note) is None
