"""From frames, graphs and headings to a problem's fields."""
