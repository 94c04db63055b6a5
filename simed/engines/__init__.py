"""Two engines that turn the same drawn numbers into the same outcome for every patient."""
