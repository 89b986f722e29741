"""A YAML config file to plain settings."""

from pathlib import Path
from typing import Any

import yaml

from calibration.readings.yaml_file import entries, open_yaml, text_of

_DEEPEST = 2  # vary: {nu: {from: …}}


def read_config_file(path: Path) -> dict[str, Any]:
    """Values stay text until the config parses them."""
    with open_yaml(path, example="k: [1.5, 2]") as document:
        return {key: _plain(node, _DEEPEST) for key, node in document.items()}


def _plain(node: yaml.Node, levels: int) -> Any:
    """What is nested deeper than any key needs becomes {...}, which the config refuses by key."""
    if isinstance(node, yaml.ScalarNode):
        return "inf" if node.value.lower() == ".inf" else text_of(node)
    if levels and isinstance(node, yaml.MappingNode):
        return {key: _plain(value, levels - 1) for key, value in entries(node).items()}
    return [_plain(item, 0) for item in node.value] if levels else {"...": "..."}
