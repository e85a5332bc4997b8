"""The public functions live in `flow/exact_api.py`."""

from ..exact_api import exact_length_circulation, exact_matching

__all__ = ["exact_length_circulation", "exact_matching"]
