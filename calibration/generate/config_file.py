"""A YAML config file to plain settings."""

from pathlib import Path
from typing import Any

import yaml

from calibration.readings.yaml_file import open_yaml, text_of


def read_config_file(path: Path) -> dict[str, Any]:
    """Values stay text until the config parses them."""
    with open_yaml(path, example="k: [1.5, 2]") as document:
        return {
            key: list(map(_plain, node.value))
            if isinstance(node, yaml.SequenceNode)
            else _plain(node)
            for key, node in document.items()
        }


def _plain(node: yaml.Node) -> str | dict[str, str]:
    """A scalar's text. Anything nested becomes a mapping, which the config refuses by its key."""
    if not isinstance(node, yaml.ScalarNode):
        return {"...": "..."}
    return "inf" if node.value.lower() == ".inf" else text_of(node)
