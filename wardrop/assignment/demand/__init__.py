"""Trips from population and jobs."""
