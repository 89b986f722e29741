"""Reading a YAML config file into plain dicts, lists and text."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from calibration.errors import InputError
from calibration.readings.yaml_file import entries, open_yaml, refusal, text_of

_DEEPEST = 5  # The deepest key is vary: {member: [{bars: [{cover: …}]}]}.
_MOST_VALUES = 100_000  # YAML's aliases can make millions from a few lines


def read_config_file(path: Path, example: str = "k: [1.5, 2]") -> dict[str, Any]:
    """Return a YAML file's keys and values. Each value stays text until the config parses it."""
    with open_yaml(path, example=example) as document:
        count = itertools.count()
        return {key: _plain(node, _DEEPEST, count) for key, node in document.items()}


def read_config_value(option: str, text: str) -> Any:
    """Parse one key's value from the YAML that was typed on the command line."""
    try:
        node = yaml.compose(text, Loader=yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{option} is not valid YAML: {text}") from None
    return _plain(node, _DEEPEST, itertools.count()) if node else ""


def setting_text(node: yaml.Node) -> str:
    """Return a single value as it was written, except that YAML's ".inf" becomes "inf"."""
    text = text_of(node)
    return "inf" if text.lower() == ".inf" else text


def _plain(node: yaml.Node, levels: int, count: Iterator[int]) -> Any:
    """Turn a YAML node into dicts, lists and text.

    Whatever is nested deeper than any key needs becomes {"...": "..."}. The config then refuses it,
    and names its key.
    """
    if next(count) > _MOST_VALUES:
        raise refusal(node, f"the config has over {_MOST_VALUES} values.")
    if isinstance(node, yaml.ScalarNode):
        return setting_text(node)
    if not levels:
        return {"...": "..."}
    if isinstance(node, yaml.MappingNode):
        return {key: _plain(value, levels - 1, count) for key, value in entries(node).items()}
    return [_plain(item, levels - 1, count) for item in node.value]
