"""How kernels are compiled, shipped and cached. All use of Numba is in this package.

`clock` and `progress` need no Numba, so that a command that solves nothing never imports it.
"""
