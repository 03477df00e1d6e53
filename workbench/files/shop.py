"""The shop's name and logo, which head its reports. They are kept in the user's folder, and not in a study."""

from contextlib import suppress
from dataclasses import dataclass

from workbench.core.errors import InputError
from workbench.files.disk import write_bytes
from workbench.files.home import home
from workbench.files.tables.decoding import decode

_NAME_FILE, _LOGO_FILE = "shop-name.txt", "shop-logo.png"


@dataclass(frozen=True)
class Shop:
    """`logo` is the content of a picture file."""

    name: str = ""
    logo: bytes = b""


def _content(name: str) -> bytes:
    try:
        return (home() / name).read_bytes()
    except OSError:
        return b""


def saved_shop() -> Shop:
    name = _content(_NAME_FILE)
    return Shop(decode(name)[0].strip() if name else "", _content(_LOGO_FILE))


def save_shop(shop: Shop) -> None:
    with suppress(OSError):  # Writing says why.
        home().mkdir(parents=True, exist_ok=True)
    for name, content in ((_NAME_FILE, shop.name.encode()), (_LOGO_FILE, shop.logo)):
        if content:
            write_bytes(home() / name, content)
            continue
        try:
            (home() / name).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{home() / name}: the file cannot be deleted: {error.strerror}.") from None
