"""How crowded each bus feels, and the headway that would hold a grade."""
