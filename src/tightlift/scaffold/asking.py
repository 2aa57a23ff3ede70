"""Settling each choice: by a flag, by a question on a terminal, or by the guess."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from tightlift.config.labels import listing, match_label
from tightlift.errors import TightliftError
from tightlift.report.output import show

NONE = "none"


@dataclass(frozen=True)
class Asker:
    is_on_terminal: bool

    def choose(
        self, flag: str, question: str, given: str | None, guesses: list[str], among: Collection[str], may_lack: bool
    ) -> str | None:
        """Where there are several guesses a script must choose, since the wrong one would still give numbers.

        With nothing to choose among, as in a table that cannot be read yet, any answer is taken as it is.
        """
        guess = guesses[0] if len(guesses) == 1 else NONE if may_lack and not guesses else None
        others = f" It may be {listing(guesses or among, 30)}." if among else ""
        while True:
            answer = given or (self._ask(question + ("" if guess else others), guess) if self.is_on_terminal else guess)
            if answer and (found := match_label(answer, among) if among and answer != NONE else None):
                return found
            if answer == NONE and may_lack:
                return None
            if answer and not among:
                return answer
            problem = f"There is no '{answer}' among {listing(among, 30)}." if answer else f"{question}{others}"
            if given or not self.is_on_terminal:
                raise TightliftError(f"{problem} Give it with --{flag}.")
            if answer:
                show(problem)

    def agrees(self, question: str) -> bool:
        return not self.is_on_terminal or self._ask(question, "yes").casefold() in ("y", "yes")

    def _ask(self, question: str, guess: str | None) -> str:
        try:
            return input(f"{question} {f'[{guess}] ' if guess else ''}").strip() or guess or ""
        except EOFError:
            raise TightliftError("The question was not answered, so nothing was written.") from None
