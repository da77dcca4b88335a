"""A sentence model, which says how alike two texts are in meaning. It runs on this machine's processor."""

from __future__ import annotations

import os
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

from hufindex.errors import Error
from hufindex.platform.resources import usable_cores
from hufindex.rank.meaning.model_files import DEFAULT_MODEL, ModelFiles, find_model
from hufindex.search.plan.function_words import language_of

try:
    import numpy
    import onnxruntime
    import tokenizers
except ImportError as error:
    raise Error(f"--meaning needs {error.name}; install it with `pip install 'hufindex[meaning]'`") from None

_MOST_TOKENS = 256  # for one document, so that the time is bounded whatever its text is like
_ONLY_FATAL = 4  # onnxruntime would print the errors that it also raises


class SentenceModel:
    """Threads may share one."""

    def __init__(self, name: str, files: ModelFiles) -> None:
        self.name = name
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1  # a text for each core is quicker than all cores on each text
        options.log_severity_level = _ONLY_FATAL
        try:
            self._tokenizer = tokenizers.Tokenizer.from_file(files.tokenizer).compile()
            self._session = onnxruntime.InferenceSession(files.network, options, ["CPUExecutionProvider"])
        except Exception as error:  # neither library has a narrower base for its errors
            raise self._unusable(error) from error
        self._inputs = {each.name for each in self._session.get_inputs()}

    def warning_about(self, question: str) -> str | None:
        """Says so if the question seems to be in a language that the model was not made for."""
        if self.name != DEFAULT_MODEL:  # nothing is known of any other
            return None
        language = language_of(set(question.lower().split()))
        letters = [unicodedata.name(each, "") for each in question if each.isalpha()]
        if language not in (None, "english"):
            seems = f"seems to be in {language.title()}"
        elif 2 * sum(not name.startswith("LATIN") for name in letters) > len(letters):
            seems = "is in another script"
        else:
            return None
        return f"the model is for English, but the question {seems}; give another with --model, or use --rank"

    def similarities(self, question: str, documents: list[list[str]]) -> list[list[float]]:
        """For each passage of each document, the cosine of its vector with the question's."""
        texts = [question, *[text for passages in documents for text in passages]]
        limits = [_MOST_TOKENS, *[_MOST_TOKENS // len(passages) for passages in documents for _ in passages]]
        # Texts go one at a time. In a batch, padding wastes work, and a quantised model scales its numbers
        # by the whole batch, so that a text's vector would depend on its neighbours.
        with ThreadPoolExecutor(usable_cores()) as threads:
            vectors = threads.map(self._embed, texts, limits)
            wanted = next(vectors)
            return [[float(next(vectors) @ wanted) for _ in passages] for passages in documents]

    def _embed(self, text: str, most_tokens: int) -> numpy.typing.NDArray[numpy.float32]:
        try:
            tokens = self._tokenizer.encode(text, padding=None, truncation=tokenizers.Truncation(most_tokens))
            ids = numpy.array([tokens.ids], dtype=numpy.int64)
            known = {"input_ids": ids, "attention_mask": ids * 0 + 1, "token_type_ids": ids * 0}
            output = self._session.run(None, {name: known[name] for name in self._inputs & known.keys()})[0][
                0
            ]
        except Exception as error:
            raise self._unusable(error) from error
        vector = output.mean(axis=0) if output.ndim == 2 else output  # most give a vector for each token
        if vector.size < 2:
            raise self._unusable("it gives a score, not a vector")
        return numpy.asarray(vector / (numpy.linalg.norm(vector) or 1), dtype=numpy.float32)

    def _unusable(self, cause: object) -> Error:
        reason = str(cause).strip().partition("\n")[0]
        return Error(f"{self.name}: cannot be used ({reason}); give a sentence-embedding model in ONNX form")


def load_model(name: str | os.PathLike[str] | None) -> SentenceModel:
    return _load(DEFAULT_MODEL if name is None else os.fspath(name))


@lru_cache(maxsize=1)
def _load(name: str) -> SentenceModel:
    return SentenceModel(name, find_model(name))
