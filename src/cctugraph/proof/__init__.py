"""Proofs for `checker.py`, found in a pass of their own once the answer is known; and reasons."""
