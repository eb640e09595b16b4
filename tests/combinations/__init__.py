"""Generated cases that cover every pair of things that a user can vary, and the laws they keep."""
