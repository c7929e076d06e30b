"""From a study's cases to an answer: how sure, which input matters, what fits the observations, and what is enough.

All of it is worked out from the assembled dataset, with NumPy alone, so none of it ever computes a point.
"""
