"""The next 24 hours, from the department as it is now.

`courses.py` lays out the shifts of each course of action, `present.py` puts today's patients in
place, and `outlook.py` simulates on from there.
"""
