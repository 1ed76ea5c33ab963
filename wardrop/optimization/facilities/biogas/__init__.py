"""Biogas from manure (Park, Szmerekovsky and Dybing 2019)."""
