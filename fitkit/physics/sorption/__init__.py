"""What surrounds an isotherm: the gas over it, the range of a BET plot, and mixtures."""
