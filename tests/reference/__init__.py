"""Each method stated in plain NumPy, straight from its formulas: the oracle for the tests."""
