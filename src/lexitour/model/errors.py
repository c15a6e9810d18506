"""The one error raised for bad input."""


class LexitourError(ValueError):
    """Bad input. The message says where, what, and what would be right."""
