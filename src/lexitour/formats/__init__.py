"""Files in and out: each is read by its content, and written by its extension."""

import logging

from lexitour.formats.inputs import read
from lexitour.formats.outputs import require_result_path, write
from lexitour.formats.plan_files import read_plan

__all__ = ["read", "read_plan", "require_result_path", "write"]

# Notes on files are log records: the library prints nothing, and the command line shows them.
logging.getLogger(__name__).addHandler(logging.NullHandler())
