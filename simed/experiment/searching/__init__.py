"""A search, in order: its `block` is checked, an `evaluator` runs each trial that the search method
proposes, `choosing` picks one, and its `confirmation` is what is reported."""
