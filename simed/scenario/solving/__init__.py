"""From the methods that a scenario names to plans that can be simulated."""
