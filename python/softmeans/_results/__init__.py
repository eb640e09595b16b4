"""The result of a fit, its summary, and saved models."""
