"""From a file to its visits or its shifts, with a record of every choice made on the way."""
