"""What every solver shares: exact numbers, congruences, budgets, results and their check."""
