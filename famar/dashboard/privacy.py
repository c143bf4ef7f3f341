"""Undoes two library defaults that no setting reaches."""

import sys

from starlette.formparsers import MultiPartParser
from streamlit import net_util


def keep_private() -> None:
    # An upload over 1 MB would pass through a temporary file.
    MultiPartParser.spool_max_size = sys.maxsize
    # A request from an unknown origin would make Streamlit ask the internet for its own address.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
