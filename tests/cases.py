"""The shared small problems, each with the costs of its three cheapest plans."""

import json
from functools import cache


@cache
def load(shared, name):
    """The cases of "core" or "variants", as dicts of `id`, `cheapest` and `problem`."""
    lines = (shared / "cases" / f"{name}.jsonl").read_text(encoding="utf-8").splitlines()
    return [json.loads(line) for line in lines]
