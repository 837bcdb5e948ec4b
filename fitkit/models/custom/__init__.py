"""Models that users write themselves, as a Python function or as a formula."""
