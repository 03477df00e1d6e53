"""The sizes of the two stand-ins by which the search sees a hole that may stay, be opened up, or be plugged."""

from dataclasses import dataclass

from workbench.align.features import Size


@dataclass(frozen=True, slots=True)
class StandIn(Size):
    """With no `reach`, the hole as it is. With one, the hole opened to its last size and moved that far."""

    reach: float | None = None

    @property
    def in_limits(self) -> bool:
        """The real hole's size is judged elsewhere."""
        return True

    @property
    def widening(self) -> float:
        """What is added to each zone's diameter, and taken off the bonus.

        The searches give a reworked hole no bonus. One that is only opened up keeps the most that it can get.
        """
        is_widened = self.reach is None and self.modifier != "RFS"
        return self.diameter_max - self.diameter_min if is_widened else 0.0

    @property
    def bonus(self) -> float:
        if self.reach is None:
            return super(StandIn, self).bonus - self.widening  # A class with slots needs the long form.
        # At its last size it has all the bonus of MMC, and none of LMC.
        return (self.diameter_max - self.diameter_min if self.modifier == "MMC" else 0.0) + 2 * self.reach


def widening_of(size: Size | None) -> float:
    return size.widening if isinstance(size, StandIn) else 0.0
