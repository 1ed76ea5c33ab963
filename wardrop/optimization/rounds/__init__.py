"""Collection rounds: which truck goes where, when it tips and where it charges."""
