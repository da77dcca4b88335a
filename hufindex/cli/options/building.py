"""The options that `index` and `update` share."""

from hufindex.cli.options.parameters import Options, parameter, positive_number


class BuildOptions(Options):
    prune: bool = parameter("--prune", help="Drop documents whose source has gone.")
    convert: list[str] = parameter(
        "--convert",
        metavar="GLOB=COMMAND",
        repeats=True,
        help="Search what this command prints, given the file on stdin. May be repeated; not remembered.",
    )
    jobs: int | None = parameter(
        "-j", "--jobs", metavar="N", convert=positive_number, help="Use N workers, not one for each core."
    )
    as_json: bool = parameter("--json", help="Report as JSON.")
