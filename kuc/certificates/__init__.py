"""How can someone else check a verdict, without trusting any search engine?

Start with `writer.py`, which makes a certificate, and `auditor.py`, which has one checked.
`checker` is all that has to be trusted. `emit` and `drat` find the proofs.
"""
