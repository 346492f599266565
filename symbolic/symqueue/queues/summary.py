"""The questions that one would ask of a model first."""

from dataclasses import dataclass, field
from typing import Any

from symqueue.laws.quantity import Quantity
from symqueue.queues.query_text import Query

PERCENTILES = {"p50": 0.5, "p95": 0.95, "p99": 0.99}


@dataclass
class Summary:
    """Single figures by label, and a table of queries by row and column."""

    figures: dict[str, Query] = field(default_factory=dict)
    rows: dict[str, dict[str, Query]] = field(default_factory=dict)
    quantities: dict[str, Quantity] = field(default_factory=dict)

    def add(self, subject: Any, text: str = "") -> None:
        """Add a model, a class of customers or a quantity, which a query would name by `text`."""
        prefix = f"{text}." if text else ""
        if isinstance(subject, Quantity):
            self._add_row(subject, text)
            return
        for name in _figures(subject):
            self.figures[prefix + name] = Query(prefix + name + "()" * (name != "load"), subject, name)
        if hasattr(subject, "step"):
            self._add_row(subject.step, f"{prefix}step")
        for name in subject._quantity_names:
            if name != "heavy_traffic_limit":
                self._add_row(getattr(subject, name), prefix + name)
        for index, member in enumerate(subject if hasattr(subject, "__iter__") else ()):
            self.add(member, f"[{index}]")

    def _add_row(self, quantity: Quantity, text: str) -> None:
        row = {"mean": Query(f"{text}.mean()", quantity, "mean")}
        row["variance"] = Query(f"{text}.var()", quantity, "var")
        if not quantity._symbols:
            for column, p in PERCENTILES.items():
                row[column] = Query(f"{text}.quantile({p})", quantity, "quantile", (p,))
        self.rows[text], self.quantities[text] = row, quantity


def _figures(model: Any) -> list[str]:
    names = ["load"] if "load" in dir(model) else []
    names += ["blocking_probability"] if getattr(model, "capacity", None) else []
    names += ["service_shares"] if hasattr(model, "service_shares") else []
    return names + (["adjustment_coefficient"] if hasattr(model, "step") else [])
