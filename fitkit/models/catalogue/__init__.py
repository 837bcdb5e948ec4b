"""One file a model, or a few of a kind. The registry finds every declaration here that has a name."""
