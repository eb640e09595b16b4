"""For each piece of advice in a warning or a refusal: an input that provokes it, and what it says."""
