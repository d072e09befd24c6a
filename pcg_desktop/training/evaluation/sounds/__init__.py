"""How the trials alter real recordings. Nothing here knows the models."""
