"""The HTML report. It reads results and nothing else."""
