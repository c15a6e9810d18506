"""Linear rows that several rules need, or that are too long for a rule's module."""
