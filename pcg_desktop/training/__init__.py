"""Data set loaders, augmentation, fitting and scoring."""
