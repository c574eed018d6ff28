"""Markdown tables on stdout, and a failing exit status where a target is missed."""

from collections.abc import Iterable, Sequence

from mdapp.inputs.display import cell_text


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("\n|", " | ".join(headers), "|\n|" + " --- |" * len(headers))
    for row in rows:
        print("|", " | ".join(cell_text(cell) for cell in row), "|", flush=True)


def targets(rows: Sequence[tuple[str, float, str, float]]) -> None:
    """Each row is a name, a measurement, "at most" or "at least", and a bound."""
    met = [value <= bound if side == "at most" else value >= bound for _, value, side, bound in rows]
    table(
        ["Measure", "Result", "Target", "Met"],
        (
            (name, float(value), f"{side} {bound:g}", "yes" if ok else "no")
            for (name, value, side, bound), ok in zip(rows, met, strict=True)
        ),
    )
    if not all(met):
        raise SystemExit(1)
