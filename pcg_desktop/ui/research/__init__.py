"""The published methods, and learning from confirmed cases."""
