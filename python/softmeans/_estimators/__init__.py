"""The base of all estimators, and a module for each family."""
