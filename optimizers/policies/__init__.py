"""When to ask a physician to stay, and when to call one in."""
