"""The banner, the chest map, the list of recordings and the conclusion."""
