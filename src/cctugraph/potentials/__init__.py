"""Systems of differences with a congruence."""
