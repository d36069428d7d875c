"""Inference: one walk over each component that types it and makes every conversion explicit.

It optimizes nothing. Each path keeps its sort, and each predicate is evaluated for each item.
"""
