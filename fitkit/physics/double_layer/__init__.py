"""The electrical double layer at a metal, in SI units."""
