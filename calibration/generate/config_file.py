"""A YAML config file to plain settings."""

from pathlib import Path
from typing import Any

import yaml

from calibration.errors import InputError
from calibration.readings.text import read_text


def read_config_file(path: Path) -> dict[str, Any]:
    """Values stay text until the config parses them: YAML itself reads 010 as 8 and 1:30 as 90."""
    try:
        document = yaml.compose(read_text(path, fallback="utf-8"), Loader=yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}, line {mark.line + 1}" if mark else path
        problem = getattr(error, "problem", None) or " ".join(str(error).split())
        raise InputError(f"{where}: not valid YAML: {problem}.") from None
    if not isinstance(document, yaml.MappingNode):
        raise InputError(f"{path} must hold lines of `key: value`, such as `k: [1.5, 2]`.")
    settings: dict[str, Any] = {}
    for key, value in document.value:
        name, line = str(_plain(key)), key.start_mark.line + 1
        if name in settings:
            raise InputError(f"{path}, line {line}: the key {name!r} is given twice.")
        if isinstance(value, yaml.SequenceNode):
            settings[name] = [_plain(item) for item in value.value]
        else:
            settings[name] = _plain(value)
        if "\ufffd" in str(settings[name]):
            raise InputError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.")
    return settings


def _plain(node: yaml.Node) -> str | dict[str, str]:
    """A scalar's text. Anything nested becomes a mapping, which the config refuses by its key."""
    if not isinstance(node, yaml.ScalarNode):
        return {"...": "..."}
    return "inf" if node.value.lower() == ".inf" else str(node.value)
