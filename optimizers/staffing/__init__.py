"""Choosing the shifts of a day on a sampled hourly queue."""
