"""Prime fields, determinants, Pfaffians and interpolation."""
