"""The branch and bound on spanning trees, whose work does not grow with the length of a move."""
