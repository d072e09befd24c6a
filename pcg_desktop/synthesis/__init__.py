"""Composed hearts with known truth, for training, tests and the app's examples."""
