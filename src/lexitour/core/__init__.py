"""What the engines share: the problem as arrays, the clock and the best plans."""
