"""Flows and circulations with a congruence, exact-length circulations and matchings."""
