"""Branch and cut for problems with a congruence on every line. It knows no particular problem."""
