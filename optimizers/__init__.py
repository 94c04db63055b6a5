"""What decides: staffing, policies and searches. `simed` finds them through entry points."""
