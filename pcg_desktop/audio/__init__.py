"""Audio files, capture, playback and listening filters."""
