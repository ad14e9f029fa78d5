"""Many tiny instances at once, for hunts."""
