"""The department. Nothing here knows of files, engines or charts. Time is in hours."""
