"""The API reference: a page for each public name.

Signatures, defaults and docstrings come from the code. The parameters, what is returned and the
examples come from docs/api/, whose format is described in docs/contributing.md.
"""

import inspect
import re
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType

import sgwbinner_nb as sb

FOLDER = Path(__file__).with_name("api")
ITEM = re.compile(r"^- ((?:`\w+`(?:, )?)+|Returns|Like)(?: \[(.+?)\])?: (.+(?:\n  .+)*)", re.M)
EXAMPLE = re.compile(r"^```pycon\n(.*?)^```", re.MULTILINE | re.DOTALL)


@dataclass
class Entry:
    """What docs/api/ says of one name. `parameters` holds the unit and the meaning of each."""

    topic: str = "Other names"
    parameters: dict[str, tuple[str, str]] = field(default_factory=dict)
    returns: str = ""
    like: str = ""
    example: str = ""


def read_entry(topic, text):
    entry = Entry(topic, example="".join(EXAMPLE.findall(text)))
    for names, unit, lines in ITEM.findall(EXAMPLE.sub("", text)):
        meaning = " ".join(lines.split())
        if names == "Returns":
            entry.returns = meaning
        elif names == "Like":
            entry.like = meaning.strip("`")
        else:
            entry.parameters |= dict.fromkeys(re.findall(r"\w+", names), (unit, meaning))
    return entry


@cache
def entries():
    """The entries by name, in the order of the files. The one named "shared" serves them all."""
    found = {}
    for path in sorted(FOLDER.glob("*.md")):
        head, *parts = re.split(r"^###? (\S+)\n", path.read_text("utf-8"), flags=re.MULTILINE)
        for name, text in zip(parts[::2], parts[1::2], strict=True):
            found[name] = read_entry(head.splitlines()[0].removeprefix("# "), text)
    return found


@cache
def public():
    """The public objects, named as they are after `sb.`, in the order of their entries."""
    found = {}
    for name in sb.__all__:
        if isinstance(value := getattr(sb, name), ModuleType):
            found |= {f"{name}.{member}": getattr(value, member) for member in value.__all__}
        else:
            found[name] = value
    return {name: found[name] for name in [*entries(), *found] if name in found}


def members(name):
    """A class's methods and properties, but for those that stand on the page of a base."""
    if not isinstance(cls := public()[name], type):
        return {}
    kinds = (property, cached_property, classmethod, staticmethod, type(members))
    found = {key: value for base in cls.__mro__[::-1] for key, value in vars(base).items()}
    return {
        f"{name}.{key}": getattr(cls, key)
        for key, value in found.items()
        if key[0] != "_" and isinstance(value, kinds)
        if key != "to_latex" or name == "Forecast"  # all results share it, and one page has it
        if not any(hasattr(public()[base], key) for base in bases(name))
    }


def bases(name):
    ancestors = getattr(public().get(name), "__mro__", ())[1:]
    return [base for base, value in public().items() if any(value is a for a in ancestors)]


def parameters(value):
    """The public parameters, bare of their annotations: NumPy's expand to a screenful each."""
    if not callable(value) or (isinstance(value, type) and issubclass(value, Exception)):
        return []
    # A class that describes how its instances are called has a `__signature__` of no use here.
    is_made = isinstance(value, type) and hasattr(value, "__signature__")
    found = inspect.signature(value.__init__ if is_made else value).parameters.values()
    return [p.replace(annotation=p.empty) for p in found if p.name != "self" and p.name[0] != "_"]


def described(name):
    """Units and meanings: from the entry, or else the one it is like, a base, or "shared"."""
    entry, found = entries().get(name, Entry()), {}
    for other in ["shared", *bases(name), entry.like]:
        found |= entries().get(other, Entry()).parameters
    return found | entry.parameters


def page_of(name):
    """`Contours` and `contours` need two files, also where the file system ignores case."""
    return f"api/{name}" + ("-class" if isinstance(public()[name], type) else "")


def source_label(name):
    return "source-" + re.sub(r"[\W_]", "-", page_of(name).removeprefix("api/")).lower()


def markdown(docstring):
    """Plain text as Markdown, in which only `backticks` and lists have a meaning."""
    pieces = re.split(r"(`[^`]+`)", docstring)
    pieces[::2] = [re.sub(r"([\\*_|$<\[\]])", r"\\\1", piece) for piece in pieces[::2]]
    return re.sub(r"\barXiv:(\d+\.\d+)", r"[\g<0>](https://arxiv.org/abs/\1)", "".join(pieces))


def docstring(value):
    """Its first paragraph, and the rest. A plain value has only the docstring of its type."""
    text = "" if isinstance(value, dict) else inspect.getdoc(value) or ""
    summary, _, rest = markdown(text).partition("\n\n")
    return " ".join(summary.split()), rest


def summary(name):
    return docstring(public()[name])[0] or entries().get(name, Entry()).returns


def is_result(name):
    """Whether this is a class that users are handed: its entry has no example that makes one."""
    made = f"sb.{name}(" in entries().get(name, Entry()).example
    return isinstance(public().get(name), type) and not made


def default(parameter):
    if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
        return ""
    if parameter.default is parameter.empty:
        return "required"
    return "empty" if repr(parameter.default) == "<factory>" else f"`{parameter.default!r}`"


def table(name, value):
    if not parameters(value):
        return ""
    rows = [["attribute" if is_result(name) else "parameter", "unit", "default", "meaning"]]
    rows.append(["---"] * 4)
    alike = {}  # parameters that were described together share a row
    for parameter in parameters(value):
        alike.setdefault(described(name).get(parameter.name, ("", "")), []).append(parameter)
    for (unit, meaning), group in alike.items():
        defaults = ", ".join(dict.fromkeys(map(default, group)))
        rows.append([", ".join(f"`{p.name}`" for p in group), unit or "–", defaults, meaning])
    rows = [row[:2] + row[3:] for row in rows] if is_result(name) else rows
    return "\n".join(["{.parameters}", *(f"| {' | '.join(row)} |" for row in rows)])


def heading(name, value):
    """The signature, which is also what links and the search lead to."""
    if isinstance(value, type):
        kind = "class"
    elif name in public():
        kind = "function" if callable(value) else "data"
    else:
        kind = "method" if callable(value) else "property"
    called = callable(value) and not is_result(name)
    signature = str(inspect.Signature(parameters(value))) if called else ""
    signature = signature.replace("<factory>", "...")
    options = ":no-index-entry:\n"  # which the search would list as a result of its own
    options += ":no-contents-entry:\n" if name in public() else ""
    return f"```{{py:{kind}}} sb.{name}{signature}\n{options}```"


def member_section(name, value):
    returns = entries().get(name, Entry()).returns
    parts = [heading(name, value), *docstring(value)]
    return [*parts, table(name, value), returns and f"**Returns** {returns}"]


def whole_example(example):
    """An example with the imports that it needs, so that it can be pasted."""
    imports = ["import numpy as np"] if re.search(r"\bnp\.", example) else []
    imports.append("import sgwbinner_nb as sb")
    return "".join(f">>> {line}\n" for line in imports) + example


def page(name, notebook):
    """The Markdown of a name's page. `notebook` is the page on which it is defined."""
    value, entry = public()[name], entries().get(name, Entry())
    (first, notes), own = docstring(value), members(name)
    links = f"Explained in {{doc}}`/{notebook}` · [Source](#{source_label(name)}) · "
    parts = [
        f"---\norphan: true\n---\n# {markdown(name)}",
        summary(name),
        heading(name, value),
        f"{{.see-also}}\n{links}[All names](/api.md)",
        *(
            f"It also has the methods and properties of `sb.{base}`."
            for base in bases(name)
            if members(base)
        ),
        hasattr(value, "to_latex")
        and name != "Forecast"
        and "Its `to_latex` gives its table for a paper, as that of `sb.Forecast` does.",
        table(name, value),
        first and entry.returns and f"**Returns** {entry.returns}",
        entry.example and f"## Example\n\n```pycon\n{whole_example(entry.example)}```",
        notes and f"## Notes\n\n{notes}",
        own and "## Methods and properties",
        *(part for member in own.items() for part in member_section(*member)),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def overview():
    """A table of the names under each topic."""
    topics = {}
    for name in public():
        first_sentence = re.split(r"(?<=[\w`)]{2}\.) (?=[A-Z`])", summary(name))[0]
        row = f"| `sb.{name}` | {first_sentence} |"
        topics.setdefault(entries().get(name, Entry()).topic, []).append(row)
    head = "\n## {}\n\n{{.names}}\n| name | what it is |\n|---|---|\n"
    return "".join(head.format(topic) + "\n".join(rows) + "\n" for topic, rows in topics.items())


def definitions(notebooks):
    """The page and the id of the cell in which each public name is defined."""
    pages, found = {}, {}
    for page, notebook in notebooks.items():
        code = "\n".join(cell.source for cell in notebook.cells)
        for module in re.findall(r"^#\|\s*default_exp\s+(\S+)", code, re.MULTILINE):
            pages[f"sgwbinner_nb.{module}"] = page
    for name, value in public().items():
        short = name.rpartition(".")[2]
        pattern = re.compile(rf"^(?:(?:def|class) {short}\b|{short}\b[^=\n(]*=)", re.MULTILINE)
        # A template is an instance, made far from its class: any module that holds it may be home.
        homes = [p for m, p in pages.items() if vars(import_module(m)).get(short) is value]
        found[name] = next(
            (page, cell.id)
            for page in homes
            for cell in notebooks[page].cells
            if "#| export" in cell.source and pattern.search(cell.source)
        )
    return found
