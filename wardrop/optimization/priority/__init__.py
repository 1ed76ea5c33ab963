"""Signal priority and offsets for a tram or BRT line."""
