"""The checkpoint document. docs/cluster.md describes its fields."""

import hashlib
import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lexitour.core.open_nodes import Alphabet, Codes, OpenBlock, Remainder, packed, unpacked
from lexitour.model.errors import LexitourError
from lexitour.model.placed import Route
from lexitour.model.result import require_format

CHECKPOINT_FORMAT = "lexitour-checkpoint/1"

_PATH_AS_TEXT = bytes.maketrans(b"\0\1", b"01")
_PATH_FROM_TEXT = bytes.maketrans(b"01", b"\0\1")


class State(NamedTuple):
    plans: Sequence[Sequence[Route]]
    bound: float
    remainder: Remainder | None


class Owner(NamedTuple):
    """The runs that a checkpoint can serve."""

    problem: str  # its fingerprint
    best: int


def checkpoint_text(state: State, owner: Owner, codes: Codes) -> str:
    """In the canonical form that the checksum is taken of, so that it is encoded only once."""
    body = _canonical(
        {
            "problem": owner.problem,
            "best": owner.best,
            "plans": [[{"cities": c, "modes": m} for c, m in plan] for plan in state.plans],
            "finished": state.bound == math.inf,
            "bound": _known(state.bound),
            "open": state.remainder and _remainder_document(state.remainder, codes),
        }
    )
    return f'{{"format":"{CHECKPOINT_FORMAT}","sha256":"{_checksum(body)}","state":{body}}}\n'


def state_of(document: object, owner: Owner, codes: Codes) -> State:
    """Refuse what is no checkpoint, a newer one, a damaged one, or that of another run."""
    family = CHECKPOINT_FORMAT.partition("/")[0] + "/"
    if not isinstance(document, dict) or not str(document.get("format")).startswith(family):
        raise LexitourError("this is not a checkpoint; choose another file")
    require_format(document, CHECKPOINT_FORMAT)
    body = document.get("state")
    if not isinstance(body, dict) or _checksum(_canonical(body)) != document.get("sha256"):
        raise LexitourError("the checkpoint is damaged: it does not match its checksum")
    try:
        _require_owner(Owner(body["problem"], body["best"]), owner)
        return State(
            [[(tour["cities"], tour["modes"]) for tour in plan] for plan in body["plans"]],
            math.inf if body["finished"] else _number(body["bound"]),
            body["open"] and _remainder_of(body["open"], codes),
        )
    except LexitourError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise LexitourError("the checkpoint is damaged: a field is missing or wrong") from None


def _require_owner(stated: Owner, owner: Owner) -> None:
    if stated.problem != owner.problem:
        raise LexitourError(
            "this is the checkpoint of another problem, or of other rules; choose another file"
        )
    if stated.best != owner.best:
        raise LexitourError(
            f"this checkpoint is of a search with best={stated.best:d}, not {owner.best}; "
            "ask for the same number of plans, or choose another file"
        )


def _remainder_document(remainder: Remainder, codes: Codes) -> dict[str, Any]:
    """Blocks name their choices by place in one list, since most of them share most."""
    sides = (side for block in remainder.blocks for side in (block.ones, block.zeros))
    choices = np.unique(unpacked(b"".join(sides)))
    visits, legs = choices[choices < codes.nodes], choices[choices >= codes.nodes]
    return {
        "alphabet": remainder.alphabet.digest,
        "undirected": remainder.alphabet.undirected,
        "choices": visits[:, None].tolist() + codes.legs(legs).tolist(),
        "blocks": [
            {
                "bound": _known(block.bound),
                "estimate": _known(block.estimate),
                "path": block.path.translate(_PATH_AS_TEXT).decode(),
                "with": choices.searchsorted(unpacked(block.ones)).tolist(),
                "without": choices.searchsorted(unpacked(block.zeros)).tolist(),
            }
            for block in remainder.blocks
        ],
    }


def _remainder_of(document: dict[str, Any], codes: Codes) -> Remainder:
    is_leg = np.array([len(choice) > 1 for choice in document["choices"]], np.bool_)
    rows = np.array([(choice * 3)[:3] for choice in document["choices"]], np.int64).reshape(-1, 3)
    choices = rows[:, 0].copy()
    choices[is_leg] = codes.of_legs(*rows[is_leg].T)
    blocks = [
        OpenBlock(
            bound=_number(block["bound"]),
            estimate=_number(block["estimate"]),
            path=block["path"].encode().translate(_PATH_FROM_TEXT),
            ones=packed(choices[block["with"]]),
            zeros=packed(choices[block["without"]]),
        )
        for block in document["blocks"]
    ]
    return Remainder(Alphabet(document["undirected"], document["alphabet"]), blocks)


def _canonical(body: dict[str, Any]) -> str:
    return json.dumps(body, sort_keys=True, separators=(",", ":"))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _known(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None


def _number(bound: float | None) -> float:
    return -math.inf if bound is None else float(bound)
