"""Whether a result should be checked, and where. Its layer carries that for scripts, in any GIMP."""

import json
from collections import namedtuple

MYPY = False
if MYPY:
    from typing import Sequence

PARASITE = "srh-verdict"

_FORMAT = 1

# window: a Window in the image. worst: the (row, col) in it to look at.
Place = namedtuple("Place", "window worst")


def word_for(places):
    # type: (Sequence[Place]) -> str
    return "check" if places else "good"


def to_bytes(places):
    # type: (Sequence[Place]) -> bytes
    fields = {"format": _FORMAT, "verdict": word_for(places), "places": [place.window for place in places]}
    return json.dumps(fields, sort_keys=True).encode("ascii")
