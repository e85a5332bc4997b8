"""How a kernel runs: compiled, from the disk cache, interpreted, or on Python integers."""
