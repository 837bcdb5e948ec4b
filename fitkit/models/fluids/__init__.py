"""The models of gases, liquids and hard bodies, with what they share: PVT data, walls and impurities."""
