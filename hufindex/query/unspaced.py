"""Questions in scripts without spaces. Taken whole, such a question is one long phrase that no document
holds; its overlapping pairs of characters serve as its words."""

from itertools import groupby, pairwise

from hufindex.codec import is_solo
from hufindex.query.terms import term_of
from hufindex.query.tree import TIGHT, QueryWord, Sign, Term

_SOLO, _SPACED, _BREAK = range(3)


def _kind(atom: QueryWord | Sign) -> int:
    if isinstance(atom, Sign):
        return _SPACED if atom.character.isascii() else _BREAK
    return _SOLO if is_solo(atom.text[0]) else _SPACED


def split_unspaced(term: Term) -> list[Term]:
    """The pairs of each run of such characters, and the terms (`C++`) that stand between runs."""
    if _SOLO not in map(_kind, term.atoms):
        return [term]
    terms = []
    for kind, group in groupby(term.atoms, _kind):
        atoms = tuple(group)
        runs = list(pairwise(atoms)) if kind == _SOLO and len(atoms) > 1 else [atoms]
        terms += [term_of(list(run), [TIGHT] * (len(run) - 1)) for run in runs]
    return [each for each in terms if each.words]
