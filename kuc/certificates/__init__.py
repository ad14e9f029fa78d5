"""Certificates: writing them, and rechecking them without any search engine."""
