"""From visits and shifts to estimates, a scenario, and a test of it on days held out."""
