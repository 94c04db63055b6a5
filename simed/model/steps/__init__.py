"""The built-in steps of a pathway. They use only what any step may: `simed.Step` and `ed`."""
