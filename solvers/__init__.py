"""The exact engines, and the limits they work under."""
