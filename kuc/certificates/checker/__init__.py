"""The checker of kuc's certificates, versions 2 to 4. It needs only Python's standard library.

Run it as `python -I -S checker CERTIFICATE`. To see why it may be believed about the robustness of
an order, read `problem.py`, `orders.py`, `cover.py` and `optimum.py`, and `factors.py` for how they
are put together. All arithmetic is exact. Every test that can refuse a certificate is a `require`.
"""
