"""From the user's containers to rows for the core, and back."""
