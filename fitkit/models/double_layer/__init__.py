"""What the models of the double layer share."""
