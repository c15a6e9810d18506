"""An ejection chain steered by the prices of an auction."""
