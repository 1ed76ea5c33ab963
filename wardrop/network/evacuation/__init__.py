"""The inputs of an evacuation: who leaves, where to, and by which roads they cannot."""
