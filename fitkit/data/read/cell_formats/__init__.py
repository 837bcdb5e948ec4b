"""calamine reads a workbook's values. These modules read those formats of its cells that change what a value means."""
