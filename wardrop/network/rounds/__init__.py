"""Stops, trucks, depots, tips and chargers."""
