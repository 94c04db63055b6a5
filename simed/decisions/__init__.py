"""What to change in a roster (`recommending`), and what to do `tonight`."""
