"""Potentials, cuts, tree cuts and submodular minimisation with a congruence."""
