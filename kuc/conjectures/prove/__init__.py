"""`kuc prove`: conjectures about all instances of a few items."""
