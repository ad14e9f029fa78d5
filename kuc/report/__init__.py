"""What does a result look like, as a picture or a page to share?

Start with `figure.py` for pictures, and `page.py` for the HTML report.
"""
