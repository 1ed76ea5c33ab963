"""Readers that turn users' files into study tables."""
