"""The outcome of a practice or a drill, kept as one line of the session's log."""

import json
import math
from dataclasses import dataclass
from typing import NamedTuple

from chordtui.errors import printable


class Kind(NamedTuple):
    title: str
    template: str
    lower_is_better: bool = False


KINDS = {
    "practice": Kind("practice", "{:.0%}"),
    "wait": Kind("wait mode", "{:.0%}"),
    "changes": Kind("drill", "{:.0f} changes"),
    "calls": Kind("random drill", "{:.2f} s", lower_is_better=True),
}


@dataclass(frozen=True)
class Result:
    kind: str
    name: str
    score: float

    def __str__(self) -> str:
        return "1 change" if (text := KINDS[self.kind].template.format(self.score)) == "1 changes" else text

    def beats(self, other: "Result") -> bool:
        return self.score < other.score if KINDS[self.kind].lower_is_better else self.score > other.score

    def to_text(self) -> str:
        return json.dumps({"kind": self.kind, "name": self.name, "score": round(self.score, 4)}, ensure_ascii=False)

    @staticmethod
    def from_text(text: str) -> "Result | None":
        try:
            fields = json.loads(text)
            result = Result(fields["kind"], printable(fields["name"]), float(fields["score"]))
            return result if result.kind in KINDS and math.isfinite(result.score) else None
        except (ValueError, KeyError, TypeError, AttributeError):
            return None


def best_of(results: list[Result]) -> Result | None:
    best = None
    for result in results:
        best = result if best is None or result.beats(best) else best
    return best
