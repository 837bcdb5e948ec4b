"""The saved formats, and nothing else. A new field needs a default; any other change needs a new format number."""
