"""The best decision tree."""
