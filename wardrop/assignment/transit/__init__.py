"""Transit assignment, and the split of trips between car and transit."""
