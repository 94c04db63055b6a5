"""What to do now, from the department as it is.

`turns.py` says who works, and `census.py` who is here. `courses.py` lists what could be done, and
`outlook.py` simulates each course from the `present.py` on. `decision.py` chooses one, by the
`card.py` or by the simulation.
"""
