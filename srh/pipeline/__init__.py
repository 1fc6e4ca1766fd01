"""From the caller's arrays to a Correction: check, crop, estimate the light, repair and retouch."""

from srh.pipeline.harmonize import plan_harmonize, plan_nothing
from srh.pipeline.remove import find_shadows, plan_removal
from srh.pipeline.searching import Memo
from srh.pipeline.sketching import sketch
from srh.pipeline.warming import warm_up

__all__ = ["Memo", "find_shadows", "plan_harmonize", "plan_nothing", "plan_removal", "sketch", "warm_up"]
