"""How a fit's numbers are rounded and put into sentences."""

from cellweb.model.values import quoted

WIDEST = 4  # high ÷ low, of an interval that pins a number down


def four_figures(value: float) -> float:
    return float(f"{value:.4g}")


def rounded(value: float) -> str:
    """To three figures, with the zeros that say so."""
    return f"{value:,.0f}" if 99.95 <= value < 1e6 else f"{value:#.3g}"


def with_unit(value: float, unit: str) -> str:
    return f"{rounded(value)} {unit}" if unit else rounded(value)


def titled(name: str, unit: str) -> str:
    """For an axis."""
    return f"{name} ({unit})" if unit else name


def with_interval(value: float, unit: str, low: float, high: float, trouble: str) -> str:
    """The end of a sentence. A fit that is in trouble can't vouch for its 95%."""
    span = f"{rounded(low)} to {rounded(high)}"
    if trouble:
        return f"{with_unit(value, unit)} ({span}), but {trouble}."
    return f"{with_unit(value, unit)} (95% interval {span})."


def under(condition: str, sentence: str) -> str:
    return f"{quoted(condition)}: {sentence}" if condition else sentence
