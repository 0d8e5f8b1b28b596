"""Order, error terms and order conditions of product formulas."""
