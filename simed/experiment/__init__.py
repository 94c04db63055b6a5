"""Simulating plans many times, and what is measured."""
