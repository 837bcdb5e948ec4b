"""The models of one salt's activity in a solvent, with what they share: conditions, scales and checks."""
