"""Measuring models on recordings that they were not fitted on."""
