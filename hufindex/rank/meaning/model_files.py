"""Where a sentence model's two files are: in a folder, or in the cache of the Hugging Face Hub."""

from __future__ import annotations

import logging
import os
from pathlib import Path
from typing import NamedTuple

from hufindex.errors import Error

DEFAULT_MODEL = "Xenova/all-MiniLM-L6-v2"
_TOKENIZER = "tokenizer.json"
# The quantised ones are a quarter of the size, and quicker.
_NETWORKS = ("onnx/model_quantized.onnx", "model_quantized.onnx", "onnx/model.onnx", "model.onnx")
_CONTENTS = f"{_TOKENIZER}, and model.onnx or model_quantized.onnx, which may be under onnx/"


class ModelFiles(NamedTuple):
    tokenizer: str
    network: str


def find_model(name: str) -> ModelFiles:
    """`name` is a folder, or else a name on the Hub. Only the first use of a name needs the network."""
    if not os.path.isdir(name):
        return _in_cache(name) or _fetch(name)
    if files := _in_folder(Path(name)):
        return files
    raise Error(f"{name}: is not a model's folder; it should have {_CONTENTS}")


def _in_folder(folder: Path) -> ModelFiles | None:
    network = next((folder / file for file in _NETWORKS if (folder / file).is_file()), None)
    return (
        ModelFiles(str(folder / _TOKENIZER), str(network))
        if network and (folder / _TOKENIZER).is_file()
        else None
    )


def _in_cache(name: str) -> ModelFiles | None:
    """This follows the cache's documented layout, since the Hub's own look-up imports a whole HTTP client."""
    from huggingface_hub.constants import HF_HUB_CACHE

    model = Path(HF_HUB_CACHE, "--".join(["models", *name.split("/")]))
    try:
        return _in_folder(model / "snapshots" / (model / "refs" / "main").read_text().strip())
    except (OSError, ValueError):
        return None


def _fetch(name: str) -> ModelFiles:
    from huggingface_hub import constants, hf_hub_download
    from huggingface_hub.errors import HFValidationError

    try:
        network, size = _find_network(name)
        # With no handler set up, logging prints this on stderr, above the Hub's progress bar.
        logging.getLogger("hufindex").warning(
            "Fetching the model %s (%.0f MB) into %s. This is done once, and none of your text is sent.",
            name, size / 1e6, constants.HF_HUB_CACHE,
        )  # fmt: skip
        return ModelFiles(hf_hub_download(name, _TOKENIZER), hf_hub_download(name, network))
    except HFValidationError:
        raise Error(
            f"{name}: no such folder; give a model's folder, or a name like {DEFAULT_MODEL}"
        ) from None
    except Exception as error:  # the Hub's client lets through those of whichever HTTP library it uses
        reason = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
        raise Error(
            f"cannot fetch the model {name} ({reason}); check the name and the network, "
            f"or give --model a folder that has {_CONTENTS}"
        ) from error


def _find_network(name: str) -> tuple[str, int]:
    """The file to fetch, and its size."""
    from huggingface_hub import get_hf_file_metadata, hf_hub_url
    from huggingface_hub.errors import HfHubHTTPError

    get_hf_file_metadata(hf_hub_url(name, _TOKENIZER))  # so that a wrong name is reported as that
    for file in _NETWORKS:
        try:
            return file, get_hf_file_metadata(hf_hub_url(name, file)).size or 0
        except HfHubHTTPError:
            continue
    raise FileNotFoundError("it has no ONNX file")
