"""The scripts behind the figures in the manual. They are not part of the package."""
