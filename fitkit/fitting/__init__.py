"""From a Spec to a Result."""
