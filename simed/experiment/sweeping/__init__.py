"""A sweep, in order: its `grid` of cells, `running` them, and joining their `tables`."""
