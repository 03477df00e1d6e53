"""What a drawing writes on a dimension."""

from workbench.core.number_format import brief, decimals_for, figure
from workbench.files.studies.scheme.follows import follows_text
from workbench.scheme import Dependency, Dimension, Parameter


def band_text(minus: float, plus: float, mark: str = "") -> str:
    above, below = (brief(abs(limit), 6) + mark for limit in (plus, minus))
    if plus == minus:
        return f"±{above}" if plus else "exact"
    return f"{'−' if plus < 0 else '+'}{above}/{'+' if minus < 0 else '−'}{below}"


def tolerance_text(dimension: Dimension) -> str:
    if dimension.follows:
        return f"({follows_text(dimension.follows)})"
    return band_text(dimension.minus, dimension.plus, "°" if dimension.angular else "")


def nominal_text(value: float, dimension: Dimension) -> str:
    """As many decimals as its tolerance calls for, without trailing zeros."""
    text = figure(value, decimals_for(max(dimension.plus, dimension.minus), 2))
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−") + "°" * dimension.angular


def parameter_text(parameter: Parameter) -> str:
    return f"{brief(parameter.nominal, 12).replace('-', '−')} {band_text(parameter.minus, parameter.plus)}"


def round_zones_text(dependency: Dependency) -> str:
    """As in "position Ø0.2 + 0.1 bonus, float Ø0.5". Empty if it has neither."""
    parts = []
    if position := dependency.position:
        bonus = f" + {brief(position.bonus, 6)} bonus" if position.bonus else ""
        parts.append(f"position Ø{brief(position.diameter, 6)}{bonus}")
    if dependency.clearance:
        parts.append(f"float Ø{brief(dependency.clearance, 6)}")
    return ", ".join(parts)


def is_basic(dependency: Dependency, dimension: Dimension) -> bool:
    """An exact dimension that leads to the center of a round zone."""
    return bool(round_zones_text(dependency)) and not (dimension.minus or dimension.plus or dimension.follows)


def callout(value: float, dependency: Dependency, row: int) -> str:
    """A drawing gives no signs, but unequal limits need one: −10 +5/−1 is −11 to −5. It may be empty."""
    dimension = dependency.dimensions[row]
    nominal = nominal_text(abs(value) if dimension.plus == dimension.minus else value, dimension)
    text = f"[{nominal}]" if is_basic(dependency, dimension) else f"{nominal} {tolerance_text(dimension)}"
    if is_basic(dependency, dimension) and not value:  # A bolt and its hole have one center, and no dimension.
        text = ""
    return f"{text} {round_zones_text(dependency)}".strip() if row == len(dependency.dimensions) - 1 else text
