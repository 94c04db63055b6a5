"""Scenario files: reading them, checking them, and saying where they are wrong."""
