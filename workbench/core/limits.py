"""The largest input that the product takes. Readers refuse more before they spend memory on it."""

from workbench.core.errors import InputError

FILE_BYTES = 200_000_000  # after unzipping, too
HOLES = 100_000
PROBE_POINTS = 5_000_000
SCHEME_PRIMITIVES = 5_000
MECHANISM_EDGES = 5_000
MECHANISM_PARAMETERS = 500
EXPRESSION_CHARACTERS = 1_000
EXPRESSION_DEPTH = 50
# Far beyond any part in any unit, and small enough that its powers cannot overflow.
MAGNITUDE = 1e12


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"there are more than {limit:,} {things}, which is the limit.")
