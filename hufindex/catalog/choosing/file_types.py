"""A document's type, and what the name of a type stands for in a filter."""

from __future__ import annotations

from hufindex.store.format.document import path_bytes, path_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from hufindex.store.format.document import Document

# Names of types, and the files that they stand for: `.x` is an ending, `=x` a format, `x*` a beginning,
# and anything else a whole name. Where ripgrep has the type, it has this meaning. Any other name stands
# for that ending and that format.
_TYPES = {
    "asm": ".asm .s",
    "bazel": ".bazel .bzl .bazelrc build workspace",
    "c": ".c .h .c.in .h.in .cats",
    "clojure": ".clj .cljc .cljs .cljx",
    "cmake": ".cmake cmakelists.txt",
    "config": ".cfg .conf .config .ini",
    "cpp": ".cpp .hpp .cxx .hxx .cc .hh .h .inl .cpp.in .hpp.in .cxx.in .hxx.in .cc.in .hh.in .h.in",
    "cs csharp": ".cs",
    "css": ".css .scss",
    "devicetree dts": ".dts .dtsi",
    "diff": ".diff .patch",
    "docker": "dockerfile* .dockerfile",
    "elisp": ".el",
    "elixir": ".ex .exs .eex .heex .leex",
    "erlang": ".erl .hrl",
    "fortran": ".f .f77 .f90 .f95 .pfo",
    "gzip": ".gz .tgz",
    "h": ".h .hh .hpp",
    "haskell": ".hs .lhs .hsc .c2hs .cpphs",
    "html": ".html .htm .ejs =html",
    "image": ".png .jpg .jpeg .gif .webp .bmp .tif .tiff .heic .avif .svg",
    "java": ".java .jsp .jspx .properties",
    "jpg jpeg": ".jpg .jpeg",
    "js": ".js .jsx .mjs .cjs .vue",
    "json": ".json composer.lock",
    "julia": ".jl",
    "jupyter": ".ipynb .jpynb",
    "kotlin": ".kt .kts",
    "lisp": ".lisp .lsp .el .jl .sc .scm",
    "mail": ".eml .emlx .mbox .msg =eml =mbox =msg",
    "make": ".mk .mak makefile makefile.am makefile.in gnumakefile gnumakefile.am gnumakefile.in",
    "markdown md": ".md .markdown .mdown .mdwn .mkd .mkdn .mdx",
    "objc": ".m .h",
    "ocaml": ".ml .mli .mll .mly",
    "org": ".org .org_archive",
    "perl": ".pl .pm .perl .plh .plx .t",
    "php": ".php .php3 .php4 .php5 .phtml",
    "protobuf": ".proto",
    "py python": ".py .pyi",
    "r": ".r .rmd .rnw",
    "readme": "readme* .readme",
    "ruby": ".rb .rbw .gemspec .irbrc gemfile rakefile config.ru",
    "rust": ".rs",
    "scala": ".scala .sbt",
    "sh": ".sh .bash .zsh .ksh .csh .tcsh .bashrc .zshrc .kshrc .cshrc .tcshrc .profile .bash_profile "
    ".bash_login .bash_logout .login .logout .zprofile .zshenv .zlogin .zlogout "
    "bashrc zshrc profile bash_profile bash_login bash_logout zprofile zshenv zlogin zlogout",
    "sql": ".sql .psql",
    "tex": ".tex .ltx .sty .cls .bib .dtx .ins",
    "toml": ".toml cargo.lock",
    "ts typescript": ".ts .tsx .mts .cts",
    "xml": ".xml .xml.dist .xsd .xsl .xslt .dtd .rng .sch .xhtml .xjb",
    "yaml": ".yaml .yml",
}
_MEANINGS = {name: meaning for names, meaning in _TYPES.items() for name in names.split()}
_COMPRESSED = (b".gz", b".bz2", b".xz", b".zst")
_LONGEST_EXTENSION = 12


def _file_name(path: bytes) -> bytes:
    return path[path.rfind(b"/") + 1 :].lower()


def _inner_name(name: bytes) -> bytes:
    """Without the endings that compression and a log's rotation add: `a.log` for `a.log.2.gz`."""
    if name.endswith(_COMPRESSED):
        name = name.rpartition(b".")[0]
    if name[-1:].isdigit() and (unnumbered := name.rstrip(b"0123456789.-_")).endswith(b".log"):
        return unnumbered
    return name


def type_of(document: Document) -> str:
    """Its extension, or its format if it has none. Each document has just one."""
    return extension_of(document.raw_path) or document.format


def extension_of(path: bytes) -> str | None:
    """In lower case."""
    stem, _, extension = _inner_name(_file_name(path)).rpartition(b".")
    is_extension = stem and extension.isalnum() and not extension.isdigit()
    return path_text(extension) if is_extension and len(extension) <= _LONGEST_EXTENSION else None


class TypeSet:
    """The documents that have any of some types. A name with a leading dot takes just those whose
    `type_of` it is, so `.c` leaves out the headers that `c` includes."""

    def __init__(self, names: Iterable[str]) -> None:
        names = list(names)
        self._exact = {name[1:] for name in names if name.startswith(".") and name.count(".") == 1}
        others = [name.lstrip(".") for name in names if name[1:] not in self._exact or name[0] != "."]
        items = [item for name in others for item in _MEANINGS.get(name, f".{name} ={name}").split()]
        self._formats = {item[1:] for item in items if item[0] == "="}
        self._endings = tuple([path_bytes(item) for item in items if item[0] == "."])
        self._beginnings = tuple([path_bytes(item[:-1]) for item in items if item[-1] == "*"])
        self._whole_names = {path_bytes(item) for item in items if item[0] not in ".=" and item[-1] != "*"}

    @property
    def needs_rows(self) -> bool:
        """Whether a document may be in the set though `has_path` says no."""
        return bool(self._formats or self._exact)

    def has_path(self, path: bytes) -> bool:
        name = _file_name(path)
        return (
            name.endswith(self._endings)
            or name in self._whole_names
            or name.startswith(self._beginnings)
            or _inner_name(name).endswith(self._endings)
        )

    def has(self, document: Document) -> bool:
        return (
            self.has_path(document.raw_path)
            or (bool(self._formats) and document.format in self._formats)
            or ("mbox" in self._formats and self._is_in_mailbox(document))
            or (bool(self._exact) and type_of(document) in self._exact)
            # A zip file has no text but its members'.
            or ((container := document.container) is not None and self.has_path(path_bytes(container)))
        )

    def _is_in_mailbox(self, document: Document) -> bool:
        """Inside a stored zip a message has no serial, and its mailbox is known by name."""
        details = document.details
        if details.serial is not None:
            return True
        is_nested_message = details.format == "eml" and len(details.member) > 1
        return is_nested_message and self.has_path(document.raw_path[: details.member[-1]])
