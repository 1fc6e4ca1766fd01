"""The note that each new layer carries, by which SRH knows its own work. GIMP saves it with the image."""

import json
from collections import namedtuple

from srh_plugin.document import Window
from srh_plugin.strokes import ERASE, HEAL, KEEP, MARK, PICKS, Stroke

MYPY = False
if MYPY:
    from typing import Optional

PARASITE = "srh-run"
RESULT, DARKENING, ALIGNED = PICTURES = "result", "darkening", "aligned"  # the parts that show
CONFIDENCE, SYNTHESIS = "confidence", "synthesis"
SUBJECT, SHADOW = "subject", "shadow"  # channels
NORMAL, DIVIDE, MULTIPLY = "normal", "divide", "multiply"  # the last two in linear light

_LATER_BRUSHES = PICKS + (HEAL,)
_FORMAT = 1  # later ones may add fields, but keep these and their meaning

# action: its name. part: which of the run's layers this is.
# items: the (name, tattoo) of each layer or channel that the run was given, by the field of Inputs.
# canvas, window: the image's and the result's, as they were then.
# probes: points spread over the area that changed, as shares of the window's rows and cols.
# light: its result is the light alone.
Run = namedtuple("Run", "action part items strokes canvas window probes light")
Run.__new__.__defaults__ = (False,)


def mode_of(run):
    # type: (Optional[Run]) -> str
    """The one that a layer was made with."""
    return {RESULT: DIVIDE, DARKENING: MULTIPLY}.get(run.part, NORMAL) if run and run.light else NORMAL


def to_note(run):
    # type: (Run) -> bytes
    """The later brushes have a field of their own, with their places, so that any release reads the rest."""
    fields = dict(run._asdict(), format=_FORMAT, strokes=[it for it in run.strokes if it.brush not in _LATER_BRUSHES])
    later = [(place, stroke) for place, stroke in enumerate(run.strokes) if stroke.brush in _LATER_BRUSHES]
    if not run.light:
        del fields["light"]
    if later:
        fields["later_strokes"] = later
    return json.dumps(fields, separators=(",", ":"), sort_keys=True).encode("ascii")


def from_note(note):
    # type: (Optional[bytes]) -> Optional[Run]
    """None unless the note is sound, since it may come from any file."""
    try:
        fields = json.loads((note or b"").decode("ascii"))
        strokes = list(fields["strokes"])
        for place, stroke in fields.get("later_strokes", ()):
            strokes.insert(place, stroke)
        run = Run(
            str(fields["action"]),
            str(fields["part"]),
            {str(role): (name, int(tattoo)) for role, (name, tattoo) in fields["items"].items()},
            tuple(
                Stroke(str(brush), float(radius), tuple((int(row), int(col)) for row, col in points))
                for brush, radius, points in strokes
            ),
            Window(*map(int, fields["canvas"])),
            Window(*map(int, fields["window"])),
            [(float(row), float(col)) for row, col in fields["probes"]],
            bool(fields.get("light")),
        )
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        return None
    side, brushes = max(run.canvas), (MARK, KEEP, ERASE) + _LATER_BRUSHES
    sound = all(brush in brushes and 0 < radius <= side and points for brush, radius, points in run.strokes)
    return run if sound and all(0 <= share <= 1 for probe in run.probes for share in probe) else None
