"""The hourly queue on sampled paths, and quick ways to a good roster on it."""
