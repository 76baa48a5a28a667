"""A notebook as a page: captions, folded plumbing, and its result at the top."""

import ast
import copy
import re

import pasting
from nbformat.v4 import new_markdown_cell

DIRECTIVE = re.compile(r"^[ \t]*#\|[ \t]*([\w-]+):?[ \t]*(.*?)[ \t]*(?:\n|\Z)", re.MULTILINE)
EXPORTS = {"export", "exporti", "exports"}
LONGEST_OPEN_PLOT = 8  # lines; a longer cell that draws is mostly Matplotlib


def directives(cell):
    """The values of a cell's `#|` lines by name. Those of a repeated name are joined."""
    found = {}
    for name, value in DIRECTIVE.findall(cell.source) if cell.cell_type == "code" else []:
        found[name] = f"{found.get(name, '')} {value}".strip()
    return found


def figures(cell):
    return [output for output in cell.get("outputs", []) if "image/png" in output.get("data", {})]


def prose(notebook):
    """All that is Markdown: the text, and then the captions."""
    text = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    return "\n\n".join([*text, *(directives(cell).get("fig-cap", "") for cell in notebook.cells)])


def relink(text):
    """Links between nbs/ and docs/ are written for the repository; the site has one folder."""
    return re.sub(r"\]\(((?:\.\./)*)\.\./(?:docs/|nbs/|(?=CITATION))", r"](\1", text)


def only_imports(code):
    try:
        statements = ast.parse(code).body
    except SyntaxError:  # IPython's magics
        return False
    guarded = [s.body if isinstance(s, ast.If) else [s] for s in statements]  # if TYPE_CHECKING
    return all(isinstance(s, ast.Import | ast.ImportFrom) for body in guarded for s in body)


def is_hidden(cell):
    options = directives(cell)
    return "hide" in options or options.get("echo") == "false"


def make_pasteable(cells):
    """Rewrite `cells` so that the code which a page shows of them runs as a script."""
    code_cells = [cell for cell in cells if cell.cell_type == "code"]
    set_up = pasting.set_up(code_cells, {cell.id for cell in code_cells if is_hidden(cell)})
    defined = set()
    for cell in cells:
        if cell.cell_type != "code":
            cell.source = pasting.mark_fragments(cell.source, defined)
            continue
        if is_hidden(cell) and not set_up[cell.id]:
            continue
        options = directives(cell)
        if "hide" in options:
            cell.outputs = []
        if is_hidden(cell):
            options = {name: options[name] for name in options.keys() - {"hide", "echo"}}
            options["set-up"] = ""
        cell.source = DIRECTIVE.sub("", set_up.get(cell.id, cell.source)).strip("\n")
        code = pasting.as_script(cell, defined)
        defined |= pasting.defined_by(ast.parse(code).body)
        cell.source = "".join(f"#| {name}: {value}\n" for name, value in options.items()) + code


def folded_as(cell, options, page):
    """What the cell's code is called if it is folded, or else None."""
    if options.get("code-fold") == "false":
        return None
    if only_imports(cell.source):
        return "imports"
    if "set-up" in options:
        return "set-up for the code below"
    long_plot = len(cell.source.splitlines()) > LONGEST_OPEN_PLOT and not page.startswith("guides/")
    if figures(cell) and (long_plot or "code-fold" in options):
        return "code of this figure"
    if "code-fold" in options:
        names = re.findall(r"^(?:def|class) (\w+)", cell.source, re.MULTILINE)
        return f"code of {', '.join(names)}" if names else "code"
    return None


def dress(cell, options, page):
    """Turn the directives of a code cell into what myst-nb reads."""
    tags, settings = ["exported"] if EXPORTS & options.keys() else [], {}
    if options.get("echo") == "false":
        tags.append("remove-input")
    elif name := folded_as(cell, options, page):
        tags.append("hide-input")
        settings |= {"code_prompt_show": f"Show the {name}", "code_prompt_hide": f"Hide the {name}"}
    if options.get("output") == "false":
        tags.append("remove-output")
    if "fig-alt" in options:
        settings["image"] = {"alt": options["fig-alt"]}
    for data in (output.data for output in cell.outputs if "data" in output):
        data.pop("application/vnd.jupyter.widget-view+json", None)  # it needs a running kernel
        if "text/html" in data:  # a table that wraps keeps each value with its error
            data["text/html"] = data["text/html"].replace(" ± ", "&nbsp;±&nbsp;")
    cell.outputs = [output for output in cell.outputs if output.get("data", True)]
    cell.metadata.update(tags=tags, mystnb=settings)


def captioned(cell, caption):
    """The cell, as cells: myst-nb would put the caption under its tables too."""
    if not (caption and figures(cell)):
        return [cell]
    drawn = outputs_alone(cell, figures(cell), "continued")
    drawn.metadata.mystnb["figure"] = {"caption": relink(caption)}
    cell.outputs = [output for output in cell.outputs if output not in drawn.outputs]
    return [cell, drawn]


def outputs_alone(cell, outputs, tag):
    alone = copy.deepcopy(cell)
    alone.update(id=f"{cell.id}-{tag}", outputs=copy.deepcopy(outputs))
    alone.metadata.tags = ["remove-input", tag]
    return alone


def preview(cell, options, label):
    """The result once more, for the top of the page, with a link to its place."""
    shown = outputs_alone(cell, figures(cell)[:1] or cell.outputs, "result")
    caption = relink(options.get("result") or options.get("fig-cap", ""))
    text = f"{{.result-caption}}\n{caption} [See how it is made.](#{label})"
    return [shown, new_markdown_cell(text)]


def for_readers(notebook, page, anchors, opening):
    """Rewrite the notebook of `page`. `anchors` are labels by cell id; `opening` goes on top."""
    make_pasteable(notebook.cells)
    first, *others = notebook.cells
    head, *rest = re.split(r"^(?=## )", first.source, maxsplit=1, flags=re.MULTILINE)
    others = [*map(new_markdown_cell, rest), *others]
    shown = [cell for cell in others if cell.get("outputs") and "hide" not in directives(cell)]
    chosen = [cell for cell in shown if "result" in directives(cell)]
    result = next(iter(chosen or filter(figures, shown)), None)
    top, body = [new_markdown_cell(relink(head))], []
    for cell in others:
        options = directives(cell)
        body += [new_markdown_cell(f"({label})=") for label in anchors.get(cell.id, [])]
        if cell.cell_type != "code":
            cell.source = relink(cell.source)
            body.append(cell)
            continue
        cell.source = DIRECTIVE.sub("", cell.source).strip("\n")
        if "hide" in options or not cell.source:
            continue
        dress(cell, options, page)
        if cell is result and any("hide-input" not in c.metadata.get("tags", []) for c in body):
            label = "result-" + page.replace("/", "-")
            top += preview(cell, options, label)
            body.append(new_markdown_cell(f"({label})="))
        body += captioned(cell, options.get("fig-cap"))
    notebook.cells = [*top, *([new_markdown_cell(opening)] if opening else []), *body]
    notebook.metadata.pop("widgets", None)
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
