"""Classification and identification of soils to IS 1498."""
