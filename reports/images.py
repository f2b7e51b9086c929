"""A picture as a page takes it. It is apart from `pictures/`, which loads matplotlib."""

from collections.abc import Callable


class Png(bytes):
    """A PNG file. `for_phone` draws it again for a narrow screen, which only a page needs."""

    for_phone: Callable[[], bytes]
