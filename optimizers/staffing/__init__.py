"""The schedule methods: `local_search.py`, `benders.py` and `simulation.py`.

All three build on `builder.py`, and on these packages, each of which uses only those before it.

- `choices`: which rosters a request allows, and a roster's neighbours.
- `sampled`: the hourly queue on sampled paths, and quick ways to a good roster on it.
- `proving`: bounds that show how near the best a roster is.
- `simulated`: rosters judged, and improved, on the full simulation.
"""
