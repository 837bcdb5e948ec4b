"""Looks in the residuals for a row that slipped, and for a column that the fit should have heeded."""
