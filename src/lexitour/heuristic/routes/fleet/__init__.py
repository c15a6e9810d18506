"""The vehicle routing case: every city is visited, and a leg has one way. See docs/routes.md."""
