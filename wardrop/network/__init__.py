"""The study, its tables and checks, readers, and the study file."""
