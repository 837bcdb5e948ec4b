"""What the isotherms share."""
