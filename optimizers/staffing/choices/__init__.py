"""Which rosters a request allows, and a roster's neighbours."""
