"""Straight-line Python code: collects assignments, drops the unused and inlines those used once."""

import ast
import re
from collections import Counter
from dataclasses import dataclass, field

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_WIDTH = 88


@dataclass
class Listing:
    """The body of one function. An entry is (targets, code), or (name, nested function)."""

    parameter: str = ""
    entries: list[tuple[str, "str | Listing"]] = field(default_factory=list)
    result: str = ""

    def names(self) -> list[str]:
        """Every name that the body reads, once for each use."""
        found = _NAME.findall(self.result)
        for _, code in self.entries:
            # Counted twice, so that nothing is moved into a function that runs many times.
            found += 2 * code.names() if isinstance(code, Listing) else _NAME.findall(code)
        return found

    def prune(self) -> None:
        live, kept = set(_NAME.findall(self.result)), []
        for targets, code in reversed(self.entries):
            if not targets or live.intersection(targets.split(", ")):
                if isinstance(code, Listing):
                    code.prune()
                live.update(code.names() if isinstance(code, Listing) else _NAME.findall(code))
                kept.append((targets, code))
        self.entries = kept[::-1]

    def leave_early(self, name: str, statement: str) -> None:
        """Compute `name` first, and put `statement`, which may return it, straight after."""
        first = Listing(entries=list(self.entries), result=name)
        first.prune()
        early = {targets for targets, _ in first.entries}
        self.entries = [*first.entries, ("", statement), *(e for e in self.entries if e[0] not in early)]

    def lines(self) -> list[str]:
        self.prune()
        uses = Counter(self.names())
        waiting: dict[str, str] = {}
        lines: list[str] = []

        def expanded(code: str) -> str:
            for name in _NAME.findall(code):
                if name in waiting:
                    inner = waiting.pop(name)
                    # Brackets never make it shorter.
                    fits = len(code) - len(name) + len(inner) <= _WIDTH
                    if fits and len(longer := _substituted(code, name, inner)) <= _WIDTH:
                        code = longer
                    else:
                        lines.append(f"{name} = {inner}")
            return code

        for targets, code in self.entries:
            if isinstance(code, Listing):
                header = f"def {targets}({code.parameter and f'{code.parameter}: Any'}) -> Any:"
                lines += [""] * (lines[-1:] != [""])
                lines += [header, *(f"    {line}".rstrip() for line in code.lines()), ""]
            elif not targets:
                lines += code.splitlines()
            elif uses[targets] == 1 and targets not in ("value", "error"):
                waiting[targets] = expanded(code)
            else:
                line = f"{targets} = {expanded(code)}"
                lines.append(line)
        result = expanded(self.result)
        return [*lines, f"return {result}"]


def _substituted(code: str, name: str, inner: str) -> str:
    """`code` with `inner` in the place of `name`, bracketed only where that is needed."""
    bracketed = _NAME.sub(lambda match: f"({inner})" if match[0] == name else match[0], code)
    tree = ast.parse(bracketed, mode="eval").body
    text = ast.unparse(tree)
    return text[1:-1] if isinstance(tree, ast.Tuple) else text
