"""The best order."""
