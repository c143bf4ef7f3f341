"""Any warning fails a test, so a test names those that its data call for."""

from contextlib import ExitStack, contextmanager

import pytest

import famar


@contextmanager
def warned_of(*patterns):
    """Each pattern must match one of FAMAR's warnings or notes, and none may be left over."""
    with ExitStack() as stack:
        for pattern in patterns:
            stack.enter_context(pytest.warns(famar.FamarWarning, match=pattern))
        yield
