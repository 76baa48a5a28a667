"""Code that works when it is pasted. A page's cells, in their order, make a script.

A notebook has two things that a script lacks: hidden cells, and a display of each cell's figures
and last value. So a page shows the hidden code that the rest needs, and spells out the display.
"""

import ast
import builtins
import re
import symtable

PYPLOT = "import matplotlib.pyplot as plt"
PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
NOT_OURS = re.compile(r'\.h5"|^(from|import) (?!sgwbinner_nb|numpy|scipy|matplotlib)', re.MULTILINE)
IMPORTS = ast.Import | ast.ImportFrom


def _globals_read(scope):
    symbols = scope.get_symbols()
    found = {each.get_name() for each in symbols if each.is_global() and each.is_referenced()}
    return found.union(*map(_globals_read, scope.get_children()))


def names_of(statement):
    """The global names that a statement needs, and those that it defines."""
    scope = symtable.symtable(ast.unparse(statement), "cell", "exec")
    symbols = scope.get_symbols()
    defined = {each.get_name() for each in symbols if each.is_assigned() or each.is_imported()}
    needed = _globals_read(scope)
    if hasattr(statement, "body"):  # a loop, say, reads the names that it has just set
        needed -= defined
    if isinstance(statement, ast.For | ast.With | ast.If | ast.While | ast.AugAssign):
        updates = [node.target for node in ast.walk(statement) if isinstance(node, ast.AugAssign)]
        needed |= {target.id for target in updates if isinstance(target, ast.Name)}
    return needed, defined


def defined_by(statements):
    return set().union(*(names_of(statement)[1] for statement in statements))


def needed_before(code, needed_after=frozenset()):
    """The names that must exist for `code` to run, and to leave those `needed_after` it."""
    needed = set(needed_after)
    for statement in reversed(ast.parse(code).body):
        reads, defines = names_of(statement)
        needed = (needed - defines) | reads
    return needed


def part_needed(code, needed):
    """Of a hidden cell: nothing, some of its imports, or all, so as to define what is `needed`."""
    statements = ast.parse(code).body
    useful = [statement for statement in statements if defined_by([statement]) & needed]
    if all(isinstance(statement, IMPORTS) for statement in useful):
        return "\n".join(ast.get_source_segment(code, statement) for statement in useful)
    return code


def set_up(cells, hidden):
    """The code to show of each of the `hidden` among the code `cells`, by the cell's id."""
    shown = {}
    needed = set()
    for cell in reversed(cells):
        code = cell.source
        if cell.id in hidden:
            code = shown[cell.id] = part_needed(code, needed)
        needed = needed_before(code, needed)
    return shown


def with_print(code):
    """`code`, with its last expression printed."""
    last = ast.parse(code).body[-1]
    lines = code.encode().splitlines(keepends=True)  # ast counts columns in bytes
    start = len(b"".join(lines[: last.lineno - 1])) + last.col_offset
    end = len(b"".join(lines[: last.end_lineno - 1])) + last.end_col_offset
    text = code.encode()
    return (text[:start] + b"print(" + text[start:end] + b")" + text[end:]).decode()


def as_script(cell, defined):
    """The code of a cell, such that a script shows its outputs. The names `defined` exist."""
    code = cell.source
    outputs = [output for output in cell.outputs if "data" in output]
    drawn = [output for output in outputs if "image/png" in output.data]
    if any(output.output_type == "execute_result" and output not in drawn for output in outputs):
        code = with_print(code)
    if any(output.output_type == "display_data" for output in drawn) and "plt.show()" not in code:
        code = f"{code.removesuffix(';')}\nplt.show()"
        if "plt" not in defined | defined_by(ast.parse(code).body):
            code = f"{PYPLOT}\n\n{code}"
    return code


def mark_fragments(text, defined):
    """Markdown, in which code that needs more than the names `defined` has no copy button.

    Nor has code that needs the reader's own file, cluster or other packages.
    """

    def marked(block):
        is_whole = needed_before(block[1]) <= defined | set(dir(builtins))
        is_whole = is_whole and not NOT_OURS.search(block[1])
        return block[0] if is_whole else f"{{.fragment}}\n{block[0]}"

    return PYTHON_BLOCK.sub(marked, text)
