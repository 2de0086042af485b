"""A truth file's rows on their way to a `Truth`. Each rule sets some aside, and says why."""

from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from tracker_node.evaluation.truth import Regions, Truth, account_of
from tracker_node.kernels import Array
from tracker_node.media.clip import InputError

ALL = "all"
MARKED = "marked as ignored"


class Labels:
    """`rows` start as a box table does. A row counts under the first rule that sets it aside."""

    def __init__(self, path: Path, kind: str, rows: Array) -> None:
        if not len(rows):
            raise InputError(f"{path} holds no boxes")
        self._path, self._kind, self.rows = path, kind, rows
        self._scored, self._excusing = np.ones(len(rows), bool), np.zeros(len(rows), bool)
        self.left_out: Counter[str] = Counter()
        self.regions: Regions | None = None
        self.labelled: Array | None = None

    def drop(self, which: Array, reason: str) -> None:
        """As if they were not there: a box on one of them is a phantom."""
        self.left_out[reason] += int((which & self._scored).sum())
        self._scored &= ~which

    def excuse(self, which: Array, reason: str) -> None:
        """A box on one of them is neither right nor wrong."""
        self._excusing |= which & self._scored
        self.drop(which, reason)

    def keep_classes(
        self,
        classes: Array,
        names: dict[int, str],
        wanted: Collection[str],
        excusing: Collection[int] | None = None,
    ) -> None:
        """`wanted` has names or numbers. By default all the other classes are `excusing`."""
        present = np.unique(classes[self._scored]).astype(int).tolist()
        names = {each: str(each) for each in present} | names
        chosen = {number for word in wanted for number in self._numbers(word, names)}
        for number in set(present) - chosen:
            set_aside = self.excuse if excusing is None or number in excusing else self.drop
            set_aside(classes == number, f"of class {names[number]}")

    def refuse_classes(self, wanted: Sequence[str]) -> None:
        if set(wanted) - {ALL}:
            raise InputError(f"{self._path}, as {self._kind}, has no classes to choose from")

    def truth(self, single: bool = False) -> Truth:
        if not self._scored.any():
            raise InputError(
                f"{self._path}, as {self._kind}, has no row to score: {account_of(self.left_out)}. "
                "See --classes and --truth-format"
            )
        return Truth(
            self.rows[self._scored, :6],
            self.rows[self._excusing, :6],
            single=single,
            file=self._path,
            labelled=self.labelled,
            regions=self.regions,
            kind=self._kind,
            left_out=self.left_out,
        )

    def _numbers(self, word: str, names: dict[int, str]) -> list[int]:
        word = word.casefold()
        found = [n for n, name in names.items() if word in (name.casefold(), ALL)]
        if not (found := found or [n for n in names if word == str(n)]):
            known = ", ".join(names[each] for each in sorted(names))
            raise InputError(f"{self._path}, as {self._kind}, has no class '{word}', only {known}")
        return found
