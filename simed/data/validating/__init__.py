"""A validation, in order: the `held_out` days, their `replay`, the `checks` and the `verdict`."""
