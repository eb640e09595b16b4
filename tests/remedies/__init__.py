"""For each piece of advice in a message: an input that provokes it, and the ways to follow it."""
