"""A folder of departments as the app works on it: forms, drafts of a roster, and what is stored.

All that the app says or computes comes from here, through `Workspace` and `Workbench`.
"""
