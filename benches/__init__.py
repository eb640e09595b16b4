"""Measurements: ``speed`` against peers, and ``papers`` against the published tables."""
