"""Pictures, and the shareable HTML report."""
