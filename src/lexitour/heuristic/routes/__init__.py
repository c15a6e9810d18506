"""The route kernel: tours under budgets, prizes and changes of mode. See docs/routes.md."""
