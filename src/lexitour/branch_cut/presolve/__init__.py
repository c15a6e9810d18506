"""What a proof with budgets can settle or leave out before its first linear programme."""
