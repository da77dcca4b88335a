"""The user's own converters, from the command line and from their settings. An archive never supplies one."""

import os

from hufindex.cli.options.parameters import UsageError, path_text


def settings_path() -> str:
    folder = os.environ.get("XDG_CONFIG_HOME", "")
    return os.path.join(
        folder if os.path.isabs(folder) else os.path.expanduser("~/.config"), "hufindex/config.toml"
    )


def converters(arguments: list[str] | None = None) -> dict[str, str]:
    """Commands by glob, in the order in which they are tried: the values of --convert, then the settings."""
    found: dict[str, str] = {}
    for argument in arguments or ():
        glob, equals, command = argument.partition("=")
        if not (glob and equals):
            raise UsageError(
                f"--convert: '{argument}' is not valid; give GLOB=COMMAND, as in '*.djvu=djvutxt -'"
            )
        found.setdefault(path_text(glob), command.strip())
    return found | {glob: command for glob, command in _from_settings().items() if glob not in found}


def _from_settings() -> dict[str, str]:
    path = settings_path()
    if not os.path.isfile(path):
        return {}
    import tomllib

    try:
        with open(path, "rb") as file:
            table = tomllib.load(file).get("convert", {})
    except (OSError, ValueError) as error:
        raise UsageError(
            f"{path}: cannot be read: {getattr(error, 'strerror', error)}; mend or remove it"
        ) from None
    if not isinstance(table, dict) or not all(isinstance(command, str) for command in table.values()):
        raise UsageError(f'{path}: [convert] is not valid; give lines such as "*.djvu" = "djvutxt -"')
    return table
