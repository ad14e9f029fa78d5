"""The answers that engines give, and how they read as text and JSON."""
