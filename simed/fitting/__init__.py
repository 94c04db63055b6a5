"""From a hospital's export to a scenario: reading the file, then estimating from it."""
