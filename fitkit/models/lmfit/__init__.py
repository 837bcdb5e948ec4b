"""The passage between fitkit's declarations and lmfit's models, in both directions."""

import sys


def is_from_lmfit(value: object, class_name: str) -> bool:
    """Whether it is an instance of that class of lmfit's. Whoever has one has imported lmfit, which takes a second."""
    return "lmfit" in sys.modules and isinstance(value, getattr(sys.modules["lmfit"], class_name))
