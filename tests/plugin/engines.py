"""Finds the engines that run, and makes code for `python -c` that runs the real worker around an altered search."""

import os
from contextlib import suppress

import psutil

from srh_setup.engine import endpoints, places
from tests.plugin.waiting import has_ended, wait_for

_WORKER = """
import errno, functools, os, runpy, sys, srh.pipeline
def search(real, *arguments, memo=None, **marks):
    real, (options, progress) = functools.partial(real, memo=memo), arguments[-2:]
    {}
srh.pipeline.plan_harmonize = functools.partial(search, srh.pipeline.plan_harmonize)
runpy.run_module("srh.worker", run_name="__main__")
"""

DEAD = "raise ImportError('a library is damaged')"


def searching_by(statement):
    return _WORKER.format(statement)


def saving_marks(path):
    """Each search leaves the masks that it was given in a file for `numpy.load`."""
    given = "{name: mask for name, mask in dict(marks, source=arguments[-3]).items() if mask is not None}"
    return searching_by(f"import numpy; numpy.savez({str(path)!r}, **{given}); return real(*arguments, **marks)")


def saving_result(path):
    """Likewise for the picture that each search leads to."""
    save = f"import numpy; numpy.save({str(path)!r}, found.render(options).image)"
    return searching_by(f"found = real(*arguments, **marks); {save}; return found")


def doubting(*boxes):
    """Each search doubts just these windows of a small picture, whatever the calibration of the confidence."""
    return searching_by(
        f"""from dataclasses import replace
    from srh.imaging.grid import Window
    import numpy, srh.render.correction as correction
    found = real(*arguments, **marks)
    (solution,), boxes = found.solutions, [Window(*box) for box in {boxes!r}]
    confidence = numpy.ones_like(solution.repair.confidence)
    for box in boxes:
        confidence[box.seen_from(solution.grid.window).slices] = 0
    correction.doubtful_places = lambda _: map(correction.Place.whole, boxes)
    return found.each(lambda it: replace(it, repair=replace(it.repair, confidence=confidence)))"""
    )


def endless(marker):
    """Creates the file `marker`, and then computes for ever without a word."""
    return searching_by(f"open({str(marker)!r}, 'w').close()\n    while True: pass")


def running(**variables):
    """Those with these variables in their environment. One that has stayed is no longer GIMP's descendant."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if "srh.worker" in " ".join(process.cmdline()):
                environment = process.environ()
                found += [process] * all(environment.get(name) == str(value) for name, value in variables.items())
    return found


def endpoint_files(home):
    return list(endpoints.Registry(os.path.join(home, places.WAITING), "").endpoints())


def end(home, processes):
    """Kills engines, and clears their endpoint files away."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    wait_for(lambda: all(map(has_ended, processes)), "the engines' end")
    for endpoint in endpoint_files(home):
        if {process.pid for process in processes} & set(endpoint.processes):
            endpoint.discard()
