"""The values at which a model gives what a department saw.

`days.py` simulates either a log's own days or usual ones, and `figures.py` measures real and
simulated days alike. `unknowns.py` says which value answers for which figure. `factor.py`,
`newton.py` and `hours.py` find the values that remove the `misses.py`, and `calibrator.py` decides
which of them the evidence supports. `outcome.py` gives the new scenario, and says what was found.
"""
