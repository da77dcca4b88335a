"""Function words hold a sentence together and say nothing of its subject, so a question leaves them out."""

from __future__ import annotations

from hufindex.query.lexer import OPERATOR, TERM, tokenize
from hufindex.query.parser import parse
from hufindex.query.tree import And, Node, Or, Term

# For each language: its function words; then, after the bar, those that are also ordinary words or
# abbreviations in another language, and so are taken for function words only beside one of the first kind.
_LISTS = {
    "english": """
        a about above after again against all also although am among an and another any anybody anyone
        anything are aren't as at be because been before being below between both but by can can't cannot
        could couldn't did didn't do does doesn't doing don't during each either else ever every for from
        further had has have having he her here hers herself him himself his how however i i'm if in into is
        isn't it it's its itself just may me might more most much must my myself neither no nor not of off on
        once only onto or other others our ours ourselves out over own same shall she should since so some
        someone something such than that that's the their theirs them themselves then there therefore these
        they this those though through thus to too toward towards under until up upon us very via was wasn't
        we were what what's when where whereas whether which while who whom whose why will with within without
        won't would yet you your yours yourself |
    """,
    "portuguese": """
        à ao aos aquela aquelas aquele aqueles aquilo às até cada como da daquele de dela delas dele deles
        depois desde dessa desse desta deste é ela elas ele eles em enquanto entre eram essa essas esse esses
        esta está estão estas estava este estes eu foi foram há isso isto já lhe lhes mais meu meus minha
        minhas muito na não nem nessa nesse nesta neste nós nossa nosso numa onde ou para pela pelas pelos
        pode podem por porque posso qual quais quando quanto que quem são se seja seu seus só sobre sua suas
        também têm tinha uma umas uns você vocês |
        a as com das do dos e era for mas me nas no nos num o os pelo sem ser te tem ter tu um
    """,
    "spanish": """
        al algo alguna algunas alguno algunos aquel aquella cada como cómo cual cuál cuales cuáles cuando
        cuándo cuánto de del desde donde dónde durante el él ella ellas ellos en entre esa esas ese eso esos
        esta está están estas estaba este esto estos fue fueron había hacia hasta las les los más mis mucho
        muy nosotros nuestra nuestro otra otras otro otros para pero por porque puede pueden puedo que qué
        quien quién quienes se según sí sobre sus también tiene tienen tus una unas uno unos usted |
        a con e era es ha han hay la le lo me mi ni no nos o sea ser si sin son su te tu u un y ya yo
    """,
    "french": """
        à au aux avec ce ces cette dans de des du elle elles en entre est était été être ils je leur leurs
        lui mais même mes nos notre nous où ou peut pourquoi pour quand que quel quelle quelles quels qui
        quoi se sont sur très une vos votre vous |
        a ai comment et il la le les ma me mon ne on ont par pas plus sa sans ses si son sous te tu un y
    """,
    "german": """
        aber auch auf aus bei beim dass dem denn der des diese diesem diesen dieser dieses durch ein eine
        einem einen einer eines für haben ich ihr ihre ist kann kein keine können mein meine nach nicht noch
        nur oder ohne sein seine sich sie sind über und unter vom von warum welche welcher welches wenn wer
        werden wie wir wird wurde zu zum zur zwischen |
        als am an bis da das den die du er es hat im in man mit so um vor wann war was wo
    """,
}


def _read(text: str) -> tuple[frozenset[str], frozenset[str]]:
    certain, _, doubtful = text.partition("|")
    return frozenset(certain.split()), frozenset(certain.split() + doubtful.split())


_LANGUAGES = [_read(text) for text in _LISTS.values()]


def function_words_among(words: set[str]) -> set[str]:
    """Those of the lower-case words that are function words in the language which has most of them."""
    found = [words & every for certain, every in _LANGUAGES if words & certain]
    return max(found, key=len, default=set())


def language_of(words: set[str]) -> str | None:
    """The language in which most of the lower-case words are function words, if they show any."""
    shown = zip(_LISTS, _LANGUAGES, strict=True)
    counts = {name: len(words & every) for name, (certain, every) in shown if words & certain}
    return max(counts, key=counts.__getitem__, default=None)


def parse_question(question: str) -> tuple[Node, Node]:
    """A question's tree without its function words, unless they are all that it asks for; and with them."""
    typed = parse(question, ranked=True)
    return _without(typed, _dispensable(question)) or typed, typed


def _dispensable(question: str) -> set[str]:
    """The function words, less those that are quoted, an operator's operand, or in
    capitals among lower-case words (US, IT, WHO)."""
    tokens = tokenize(question, ranked=True)
    bare: set[str] = set()
    meant: set[str] = set()
    for at, token in enumerate(tokens):
        word = token.text.characters
        before, after = tokens[:at][-1:], [each for each in tokens[at + 1 :][:1] if each.text.syntax != "NOT"]
        is_operand = any(other.kind == OPERATOR for other in before + after)
        is_abbreviation = len(word) > 1 and word.isupper() and not question.isupper()
        if token.kind != TERM or is_operand or is_abbreviation:
            meant.add(_plain(word if token.kind == TERM else word[1:-1]))
        else:
            bare.add(_plain(word))
    return function_words_among(bare) - meant


def _plain(word: str) -> str:
    return word.lower().replace("’", "'")


def _without(node: Node, words: set[str]) -> Node | None:
    """None if no term would be left to look for. A group that has only such words stays as it is."""
    if isinstance(node, Term):
        return None if _plain(str(node)) in words else node
    if isinstance(node, Or):
        parts = [kept for part in node.parts if (kept := _without(part, words))]
        return Or(tuple(parts)) if len(parts) > 1 else parts[0] if parts else None
    if isinstance(node, And):
        return And(tuple([_without(part, words) or part for part in node.parts]))
    return node
