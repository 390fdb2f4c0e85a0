"""What each column is: its use, its label and its meaning."""
