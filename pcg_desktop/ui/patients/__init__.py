"""Choosing, finding and tidying patients."""
