"""Tests that need Lean skip without it, unless `--lean` says that it must be there."""

import pytest

needs_lean = pytest.mark.usefixtures("lean_is_there")
