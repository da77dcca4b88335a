"""Telling a URL from a path, and showing one without its secrets."""

_WEB_SCHEMES = ("http://", "https://")
_STORE_SCHEMES = ("s3://", "gs://", "az://")


def is_url(location: str) -> bool:
    return location[:8].lower().startswith(_WEB_SCHEMES + _STORE_SCHEMES)


def is_store_url(location: str) -> bool:
    """Whether it is in object storage, which unlike a web server can be listed and written."""
    return location[:5].lower() in _STORE_SCHEMES


def is_folder_url(location: str) -> bool:
    return is_store_url(location) and (location.endswith("/") or location.count("/") == 2)


def without_secrets(location: str) -> str:
    """A URL less its user, password, query and fragment; or a path as it is."""
    if not is_url(location):
        return location
    scheme, _, rest = location.partition("://")
    address = rest.partition("?")[0].partition("#")[0]
    if "@" in rest and not _is_host(address.partition("/")[0]):
        # The password has a `/`, `?` or `#` that should have been escaped.
        address = rest.rpartition("@")[2].partition("?")[0].partition("#")[0]
    authority, slash, path = address.partition("/")
    return f"{scheme}://{authority.rpartition('@')[2]}{slash}{path}"


def _is_host(authority: str) -> bool:
    _, colon, port = authority.rpartition("@")[2].rpartition("]")[2].partition(":")
    return not colon or port.isdigit()
