"""The warnings that go with a run's figures."""
