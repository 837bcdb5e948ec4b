"""The adsorption isotherms, with what they share: temperatures, surface tension, starts and warnings."""
