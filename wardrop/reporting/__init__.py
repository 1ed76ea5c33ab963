"""Map styles, charts, interactive maps and reports."""
