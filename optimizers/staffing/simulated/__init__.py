"""Rosters judged, and improved, on the full simulation."""
