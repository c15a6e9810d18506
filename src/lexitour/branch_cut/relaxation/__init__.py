"""The linear relaxation that bounds a block of words."""
