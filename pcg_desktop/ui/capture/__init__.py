"""Recording from the stethoscope."""
