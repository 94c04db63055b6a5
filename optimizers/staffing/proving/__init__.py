"""Bounds that show how near the best a roster is: three exact algorithms."""
