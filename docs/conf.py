"""Sphinx's settings for the manual's site, which `make docs` builds."""

import re
from importlib.metadata import version as installed_version

import click
from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

project = "coredrill"
release = installed_version("coredrill")

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_click",
    "sphinx_gallery.gen_gallery",
]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4  # so that a link to page.md#heading works here as it does on a Git host
smartquotes = False  # which would turn the -- of an option into a dash
default_role = "literal"  # docstrings and help put code in single backticks

autodoc_member_order = "groupwise"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_google_docstring = False
napoleon_use_rtype = False
napoleon_use_ivar = True
add_module_names = False
toc_object_entries_show_parents = "hide"

sphinx_gallery_conf = {
    "examples_dirs": "../examples/gallery",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 60,
}

html_theme = "furo"
html_title = "coredrill"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
html_math_renderer = "mathml"


def as_mathml(latex: str, display: str) -> str:
    """Convert LaTeX to MathML, with the thin spaces round sin and cos that the converter omits."""
    mathml = convert(latex, display=display)
    return re.sub(r"<mi>(sin|cos|tan|ln|exp)</mi>", r'<mi class="function">\1</mi>', mathml)


def write_inline_math(writer: HTML5Translator, node: nodes.math) -> None:
    """Write a formula within a sentence as MathML."""
    writer.body.append(as_mathml(node.astext(), "inline"))
    raise nodes.SkipNode


def write_block_math(writer: HTML5Translator, node: nodes.math_block) -> None:
    """Write an equation on a line of its own as MathML."""
    writer.body.append(f'<div class="equation">{as_mathml(node.astext(), "block")}</div>')
    raise nodes.SkipNode


def escape_markup(line: str) -> str:
    """Escape the * and | of a formula in plain text, but not those in `code`."""
    return re.sub(r"(`+[^`]*`+)|([*|])", lambda found: found[1] or f"\\{found[2]}", line)


def tidy_description(app: Sphinx, context: click.Context, lines: list[str]) -> None:
    """Show a command's examples as code. sphinx-click starts each of their lines with a bar."""
    tidied = []
    for before, line in zip(["", *lines], lines, strict=False):
        if not line.startswith("| "):
            tidied.append(escape_markup(line))
        elif line in ("| Example:", "| Examples:"):
            tidied += [".. code-block:: sh", f"   :caption: {line[2:-1]}", ""]
        elif before.startswith("| "):
            tidied.append(f"   {line[2:]}")
        else:
            tidied += [".. code-block:: text", "", f"   {line[2:]}"]
    lines[:] = tidied


def protect_first_line(
    app: Sphinx, kind: str, name: str, member: object, options: object, lines: list[str]
) -> None:
    """Keep napoleon from reading the words before a colon as an attribute's type."""
    if kind in ("attribute", "property") and lines:
        lines[:0] = ["..", ""]  # an empty comment becomes the first line


def setup(app: Sphinx) -> None:
    """Add what the extensions lack."""
    # Sphinx's own renderer loads MathJax from the network. Browsers show MathML by themselves.
    app.add_html_math_renderer("mathml", (write_inline_math, None), (write_block_math, None))
    app.add_lexer("csv", TextLexer)
    app.connect("sphinx-click-process-description", tidy_description)
    app.connect("autodoc-process-docstring", protect_first_line, priority=0)  # before napoleon
