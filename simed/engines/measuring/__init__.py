"""From the trace of a replication to its metrics.

One compiled pass (`kernel.py`, with `waits.py`, `shifts.py` and `occupancy.py`) adds a trace up
into the totals of `counts.py`. `meter.py` then turns the totals of many replications into metrics
at once. In NumPy, a replication would take longer to measure than to simulate, and threads would
spend their time waiting for the interpreter.
"""
