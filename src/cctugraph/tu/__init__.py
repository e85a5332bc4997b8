"""Recognition and decomposition of totally unimodular matrices."""
