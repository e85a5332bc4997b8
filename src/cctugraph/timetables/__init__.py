"""Periodic timetables: a potential with a congruence on every arc."""
