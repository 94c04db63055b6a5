"""A validation, in order: the `held_out` days, their `measures`, the `checks` and the `verdict`."""
