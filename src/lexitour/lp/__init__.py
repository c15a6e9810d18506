"""Two warm-started dual simplex solvers behind one interface. Neither is trusted unchecked."""
