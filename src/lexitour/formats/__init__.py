"""Files in and out: each is read by its content, and written by its extension."""

import logging

from lexitour.formats.inputs import read, read_plan
from lexitour.formats.outputs import require_result_path, write

__all__ = ["read", "read_plan", "require_result_path", "write"]

# Notes on files are log records: the library prints nothing, and the command line shows them.
logging.getLogger(__name__).addHandler(logging.NullHandler())
