"""How does an order look to the people who load, and how is it read back?

Start with `sheet.py`, which writes it. `sheet_orders.py` reads it.
"""
