"""Finite abelian groups, and the sets of their elements that a congruence allows."""
