"""The rows for a real GIMP 3. This version and 0.2.0 each have a GIMP of their own, and take turns."""

import time
from contextlib import ExitStack
from functools import partial
from statistics import median

from tests import debian
from tests.plugin.gimp3 import host
from tests.plugin.gimp3.application import HARMONIZE, REMOVE_SHADOW, Application
from tests.plugin.gimp3.installation import fresh_installation, installation_of
from tests.plugin.gimp3.timing import BRUSHES, Desk
from tests.speed.material import UnavailableError
from tests.speed.measures import row

EARLIER = "ae09eaf"  # version 0.2.0

_LATER_CLICK = {0.5: 0.5, 24: 0.6}  # by megapixels; the goals are shares of the earlier version's time
_FIRST_CLICK, _STROKE, _SLIDER = 1.2, 0.5, 0.15
_IDLE_GIGABYTES = 0.45
_MOST_REPEATS = 5
_RUNS = {"Harmonize": (HARMONIZE, False), "Harmonize, masked layer": (HARMONIZE, True)}
_RUNS["Remove Shadow"] = REMOVE_SHADOW, False


def in_gimp(material):
    try:
        host.prepare()
    except debian.UnavailableError as error:
        raise UnavailableError(f"there is no GIMP 3 ({error})") from error
    with fresh_installation() as ours:
        yield from compared(material, ours, installation_of(EARLIER))


def compared(material, *installations):
    repeats = min(material.repeats, _MOST_REPEATS)

    def in_turns(*jobs):
        rounds = [[job() for job in jobs] for _ in range(repeats)]
        return list(zip(*rounds, strict=True))

    for megapixels, goal in _LATER_CLICK.items():
        sample, size = material.sample(megapixels), f"{megapixels} MP"
        with ExitStack() as gimps:
            ours, theirs = (gimps.enter_context(Application(installed, "dark")) for installed in installations)
            for name, run in _RUNS.items():
                new, old = (Desk(gimp, sample, *run) for gimp in (ours, theirs))
                if name == "Harmonize":
                    first, later, earlier = map(median, in_turns(lambda desk=new: _cold(desk), new.click, old.click))
                    yield _against(f"the first click to layers, {size}", first, earlier, _FIRST_CLICK)
                    plain = new, old
                else:
                    later, earlier = map(median, in_turns(new.click, old.click))
                yield _against(f"a later click to layers: {name}, {size}", later, earlier, goal)
            yield _idle_memory(ours, size)
            for brush in BRUSHES:
                times = in_turns(*(partial(desk.stroke_and_slide, brush) for desk in plain))
                (stroke, last, slide), (earlier, _, _) = (map(median, zip(*it, strict=True)) for it in times)
                yield _against(f"a {brush} stroke reaches the preview, {size}", stroke, earlier, _STROKE)
                if last > stroke:
                    yield _against(f"the result follows that stroke's sketch, {size}", last, earlier, _STROKE)
            yield _against(f"a slider reaches the preview, against a stroke, {size}", slide, earlier, _SLIDER)


def _cold(desk):
    desk.gimp.end_engines()
    return desk.click()


def _against(measure, ours, theirs, most):
    measured = f"{ours:.2f} s against {theirs:.2f} s: {ours / theirs:.2f}"
    return row(measure, measured, f"at most {most} of 0.2.0's", ours <= most * theirs)


def _idle_memory(gimp, size):
    time.sleep(1)  # it frees the pictures after the plug-in has gone
    (engine,) = gimp.engines()
    used = engine.memory_info().rss / 1e9
    measure = f"the idle engine's memory after {size}"
    return row(measure, f"{used:.2f} GB", f"at most {_IDLE_GIGABYTES} GB", used <= _IDLE_GIGABYTES)
