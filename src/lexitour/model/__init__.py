"""Problems, results and their checking, under the user's labels. No Numba, no HiGHS."""
