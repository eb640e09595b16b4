"""One reader for each kind of container. ``reading.py`` chooses among them."""
