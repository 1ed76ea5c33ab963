"""Where facilities go: municipal waste, biogas plants and vehicle recovery, on one shared base."""
