"""Our optima against those of a CP-SAT model, under random mixes of rules."""
