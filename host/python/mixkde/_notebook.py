"""A result as a notebook shows it."""

from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from mixkde._tables import Tidy

if TYPE_CHECKING:
    from mixkde._result import Result

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
MOST_ROWS, MOST_FIGURES = 24, 4
WIDTH, HEIGHT, POINTS = 300, 110, 150


def _text(value: object) -> str:
    """A notebook would typeset what lies between two dollar signs of one text node."""
    return escape(str(value)).replace("$", "<span>$</span>")


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.4g}"
    return _text(value)


def _table(table: Tidy, names: str) -> str:
    columns = {name: [_cell(value) for value in table[name][:MOST_ROWS]] for name in names.split()}
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    head = "".join(f"<th>{name}</th>" for name in columns)
    body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in zip(*columns.values(), strict=True))
    more = len(table["group"]) - MOST_ROWS
    note = f"<p>{more} more rows are in to_frame().</p>" if more > 0 else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{note}" if columns else ""


def _figure(result: "Result", response: int) -> str:
    curves = [result._curve(group, response) for group in range(1, min(result.groups, len(COLOURS)) + 1)]
    drawn = [(group, curve) for group, curve in enumerate(curves) if curve.t.size > 1 and curve.density.max() > 0]
    if not drawn:
        return ""
    top = max(curve.density.max() for _, curve in drawn)
    seen = np.concatenate([curve.t[curve.density >= 0.01 * curve.density.max()] for _, curve in drawn])
    t, lines, keys = np.linspace(seen.min(), seen.max(), POINTS), "", ""
    for group, curve in drawn:
        heights = HEIGHT - 1 - (HEIGHT - 2) * np.interp(t, curve.t, curve.density, 0, 0) / top
        points = " ".join(f"{i * WIDTH / (POINTS - 1):.0f},{height:.1f}" for i, height in enumerate(heights))
        lines += f'<polyline points="{points}" fill="none" stroke="{COLOURS[group]}" stroke-width="2"/>'
        keys += f' <b style="color:{COLOURS[group]}">{_text(result.group_names[group])}</b>'
    return (
        f'<figure style="display:inline-block;width:{WIDTH}px;margin:8px 16px 8px 0">'
        f'<svg width="{WIDTH}" height="{HEIGHT}">{lines}</svg><figcaption>{_text(result.responses[response])}, '
        f"from {_cell(t[0])} to {_cell(t[-1])}:{keys}</figcaption></figure>"
    )


def as_html(result: "Result") -> str:
    unassigned = f", {result.unassigned} of them unassigned" if result.unassigned else ""
    return "".join(
        [
            f"<div><p><b>mixkde</b>: {result.n} rows{unassigned}; ",
            f"method {_text(result.method)}, estimator {_text(result.estimator)}.</p>",
            _table(result.to_dict("groups"), "name size weight weight_se stability certainty traits"),
            *(f"<p><b>{each.severity.title()}:</b> {_text(each.text)}</p>" for each in result._merged),
            _table(result.to_dict("densities"), "response name size mean mean_se sd median bandwidth"),
            *(_figure(result, response) for response in range(min(len(result.responses), MOST_FIGURES))),
            "</div>",
        ]
    )
