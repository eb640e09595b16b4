"""What each column is, and what is wrong with it."""
