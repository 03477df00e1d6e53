"""Small pieces of English that every study's messages use."""


def capitalized(text: str) -> str:
    """Only the first letter changes: `str.capitalize` would lower the names that follow."""
    return text[:1].upper() + text[1:]
