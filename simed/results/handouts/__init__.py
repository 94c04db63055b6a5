"""Rosters as files for a scheduler. `simed.data.reading.handouts` reads them back."""
