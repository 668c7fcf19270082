"""Labels for tables and legends: titled, and short enough. The CSV files keep the full ones."""

from collections import Counter
from dataclasses import dataclass, replace

from runner.storage.run_plan import Algorithm, value_text

LONGEST_LABEL = 30


@dataclass(frozen=True)
class ShortLabels:
    by_label: dict[str, str]
    key: str  # what the initials stand for

    def __call__(self, text: str) -> str:
        """A label, or a label with a remark in brackets after it. Other text stays as it is."""
        if text in self.by_label:
            return self.by_label[text]
        label, bracket, remark = text.rpartition(" (") if text.endswith(")") else (text, "", "")
        return self.by_label[label] + bracket + remark if label in self.by_label else text


def short_labels(algorithms: list[Algorithm]) -> ShortLabels:
    entries = {algorithm.entry for algorithm in algorithms if algorithm.varied and len(algorithm.label) > LONGEST_LABEL}
    long = [algorithm for algorithm in algorithms if algorithm.entry in entries]
    initials = {name: "".join(word[:1] for word in name.split("_")) for each in long for name in each.varied}
    uses = Counter(initials.values())
    initials = {name: short if uses[short] == 1 and len(name) > 6 else name for name, short in initials.items()}

    def short(algorithm: Algorithm) -> str:
        values = {initials[name]: value_text(algorithm.parameters[name]) for name in algorithm.varied}
        return replace(
            algorithm, entry=algorithm.title or algorithm.entry, parameters=values, varied=tuple(values)
        ).label

    titled = {each.label: replace(each, entry=each.title).label for each in algorithms if each.title}
    by_label = titled | {algorithm.label: short(algorithm) for algorithm in long}
    if len(set(by_label.values())) < len(by_label):
        return ShortLabels(titled if len(set(titled.values())) == len(titled) else {}, "")
    key = ", ".join(f"{short} is {name}" for name, short in initials.items() if short != name)
    return ShortLabels(by_label, f"In labels, {key}." if key else "")
