"""Whole-graph algorithms, built from the primitives. `docs/algorithms.md` explains each."""
