"""The models of the electrical double layer, with what they share: the electrode, its solution and its plots."""
