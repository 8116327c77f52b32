"""The balance and the cone: capturing values at the bench, hands-free."""
