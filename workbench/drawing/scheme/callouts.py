"""What a drawing writes on a dimension."""

from workbench.core.figures import brief, decimals_for, figure
from workbench.scheme import Dimension


def tolerance_text(dimension: Dimension) -> str:
    mark = "°" * dimension.angular
    plus, minus = (brief(limit, 6) + mark for limit in (dimension.plus, dimension.minus))
    if dimension.plus == dimension.minus:
        return f"±{plus}" if dimension.plus else "exact"
    return f"+{plus}/−{minus}"


def nominal_text(value: float, dimension: Dimension) -> str:
    """As many decimals as its tolerance calls for, without trailing zeros."""
    text = figure(value, decimals_for(max(dimension.plus, dimension.minus), 2))
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−") + "°" * dimension.angular


def callout(value: float, dimension: Dimension) -> str:
    """A drawing gives no signs, but unequal limits need one: −10 +5/−1 is −11 to −5."""
    shown = abs(value) if dimension.plus == dimension.minus else value
    return f"{nominal_text(shown, dimension)} {tolerance_text(dimension)}"
