"""What a reading understood and left out, and what it has to ask."""

from dataclasses import dataclass, field

from solver.errors import Question, Where, listing
from solver.formats.questions import Answer, question


@dataclass
class Summary:
    lines: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    stated: set[str] = field(default_factory=set)  # the headings and sheets that options name, once found
    is_plain: bool = True  # nothing was assumed, converted or left out

    def state(self, line: str, is_plain: bool = False) -> None:
        self.lines.append(line)
        self.is_plain &= is_plain

    def ask(self, where: Where, text: str, *answers: Answer, column: str | None = None) -> None:
        """Reading goes on to find further questions, but gives no problem."""
        if (asked := question(where, text, *answers, column=column)) not in self.questions:
            self.questions.append(asked)

    def leave_out(self, kind: str, items: list[str]) -> None:
        if items:
            self.unused.append(
                f"{kind}{'s' * (len(items) > 1)} {listing(items, 40 if kind in ('column', 'key') else 8)}"
            )
            self.is_plain = False

    def as_warnings(self) -> list[str]:
        """One with all its lines, unless they only confirm what anybody would assume."""
        return [] if self.is_plain else ["\n".join(self.all_lines())]

    def all_lines(self) -> list[str]:
        return self.lines + ([f"Not used: {'; '.join(self.unused)}."] if self.unused else [])
