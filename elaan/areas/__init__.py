"""States, counties or districts side by side, and a budget split among them."""
