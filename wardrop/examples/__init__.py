"""Example studies, each built by code."""
