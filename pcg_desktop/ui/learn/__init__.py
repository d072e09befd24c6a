"""Learning by ear, from composed examples."""
