"""The inputs of the facility location models."""
