"""Flows that go in trucks: a lane pays a fare for each, or carries only full ones."""
