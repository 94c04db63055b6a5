"""From today's roster to a few changes that are worth making.

`candidates.py` builds and solves the options, and `target.py` asks a search for one more.
`models.py` lists other models of the same department, `gains.py` runs every option under each, and
`verdicts.py` decides what is recommended.
"""
