"""What is kept and exported."""
