"""The shortest cycle whose gamma is not 0."""
