"""Simple causes of there being no plan, found and put into words."""
