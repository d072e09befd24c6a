"""What is measured on the trials. `table.py` lists it all."""
