"""A container becomes a ``Table``, once."""
