"""The recording on show: its plots, its verdict and its corrections."""
