"""What ``softmeans.selection`` offers, one search a module."""
