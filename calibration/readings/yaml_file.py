"""Read a YAML file as nodes, which keep their line numbers and their text.

Left to itself, YAML reads 010 as 8, 1:30 as 90 and `no` as false.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml

from calibration.errors import InputError
from calibration.readings.text import opened, text_blocks

LARGEST_FILE = 1_000_000  # bytes


@contextmanager
def open_yaml(path: Path, example: str) -> Iterator[dict[str, yaml.Node]]:
    """Yield a file's top-level nodes by key. An error inside the block gets the file's name."""
    with opened(path, LARGEST_FILE) as file:
        text = "".join(text_blocks(file, fallback="utf-8"))
        try:
            document = yaml.compose(text, Loader=yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError) as error:
            mark = getattr(error, "problem_mark", None)
            where = f"line {mark.line + 1}: " if mark else ""
            problem = getattr(error, "problem", None) or " ".join(str(error).split())
            raise InputError(f"{where}not valid YAML: {problem}.") from None
        if not isinstance(document, yaml.MappingNode):
            raise InputError(f"it must hold lines of `key: value`, such as `{example}`.")
        yield entries(document)


def entries(node: yaml.MappingNode) -> dict[str, yaml.Node]:
    """Return a mapping's nodes by key, and refuse a key that is given twice."""
    found: dict[str, yaml.Node] = {}
    for key, value in node.value:
        if (name := text_of(key)) in found:
            raise refusal(key, f"the key {name!r} is given twice.")
        found[name] = value
    return found


def text_of(node: yaml.Node) -> str:
    """Return the text of a node that holds a single value, and refuse any other node."""
    if not isinstance(node, yaml.ScalarNode):
        raise refusal(node, "give a single value here.")
    if "\ufffd" in node.value:
        raise refusal(node, "the text is not UTF-8. Save the file as UTF-8.")
    return str(node.value)


def refusal(node: yaml.Node, problem: str) -> InputError:
    """Return an `InputError` that states the problem and the node's line."""
    return InputError(f"line {node.start_mark.line + 1}: {problem}")
