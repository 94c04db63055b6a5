"""Searching a scenario's keys against a target."""
