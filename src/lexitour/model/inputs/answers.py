"""Yes and no, as people mark them in a column."""

from lexitour.model.values import is_missing
from lexitour.model.wording import shown

_YES = "yes y x true 1 1.0 must required ja j wahr oui vrai si s\xed \u2713 \u2714 \u2705"
_NO = "no n false 0 0.0 - \u2013 n/a na optional nein nee falsch non faux"
_ANSWERS = {"": False} | dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


def answer(cell: object) -> bool | None:
    """An empty cell says no. None for a cell that says neither."""
    return False if is_missing(cell) else _ANSWERS.get(str(cell).strip(" \xa0\t\ufe0f").lower())


def no_answer(cell: object) -> str:
    return f"{shown(cell)} is neither yes nor no; write yes, x or 1, or leave the cell empty"
