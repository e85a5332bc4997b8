"""Totally unimodular programs with a congruence, and the structure theorems."""
