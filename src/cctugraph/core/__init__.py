"""What every solver shares: exact numbers, budgets, graph input, results and their check."""
