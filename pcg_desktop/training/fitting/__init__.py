"""From examples to models."""
