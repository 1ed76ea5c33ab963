"""The pages of the task panel."""
