"""Analyses that are not one fit, one a file. A recipe names one with its `study` key."""
