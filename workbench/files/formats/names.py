"""Names that tell a part's features apart, though the file repeats them."""

from collections import Counter


class DistinctNames:
    """The second "Bore" becomes "Bore (2)". `repeated` lists the names that were made so."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._counts = Counter[str]()
        self.repeated: list[str] = []

    def take(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            self._counts[wanted] += 1
            name = f"{wanted} ({self._counts[wanted] + 1})"
        self._taken.add(name)
        if name != wanted:
            self.repeated.append(name)
        return name
