"""The one compiled pass over a trace."""

from simed.engines.measuring import occupancy, shifts, waits
from simed.engines.measuring.counts import Pass
from simed.jit import compiled


@compiled(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)
def count(p: Pass) -> None:
    """Fill in one row of the counts."""
    waits.count_waits(p)
    waits.count_at_steps(p)
    if p.gauge.has_a_pathway:
        waits.count_stays(p)
    shifts.count_shifts(p)
    if p.gauge.overtime:
        shifts.count_seen_in_overtime(p)
    elif len(p.gauge.closings) > 1:
        shifts.count_left_at_closing(p)
    occupancy.count_who_is_present(p)
