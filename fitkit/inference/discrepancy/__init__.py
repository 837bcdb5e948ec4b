"""What the model misses: the data are taken as model + smooth discrepancy + independent noise.

After Kennedy & O'Hagan, J. R. Stat. Soc. B 63, 425 (2001). docs/methods.md gives the equations.
"""
