"""Recordings, folds and the examples that are made from them."""
