"""The passage between fitkit's declarations and lmfit's models, in both directions."""
