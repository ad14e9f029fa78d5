"""The numbered statements of the paper, each with the evidence that kuc can produce for it."""
