"""One function for each command. The command line and programs both call these."""
