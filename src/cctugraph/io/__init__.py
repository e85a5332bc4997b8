"""Readers for problem files, and saved results."""
