"""The window’s own view of the records, until it presents `clinic.Desk`."""
