"""`hufindex serve`: a read-only site, and the JSON API under it."""

from hufindex.web.server import serve

__all__ = ["serve"]
