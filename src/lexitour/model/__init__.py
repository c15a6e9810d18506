"""Problems, results and their checking, under the user's labels. No Numba, no HiGHS."""

import logging

# The library prints nothing. Its notes are log records, which the command line shows.
logging.getLogger("lexitour").addHandler(logging.NullHandler())
