"""Refusing Python statements that would mislead inside `each` and `when`.

Python runs such a block exactly once, whatever the kernel will do. A stand-in cannot notice a
`break` or an assignment, so this module looks for them in the function's source.
"""

import ast
import linecache
from collections.abc import Iterable, Iterator
from functools import lru_cache
from types import FrameType

_SCOPES = (ast.FunctionDef, ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_FORMS = {"each": "for i in each(…):", "when": "with when(…):"}

Use = tuple[str, bool, int]  # a name, whether it is bound there or read, and the line


def check_block(caller: FrameType, keyword: str) -> None:
    """Raise if the block that the caller is opening cannot mean what it seems to."""
    source = "".join(linecache.getlines(caller.f_code.co_filename, caller.f_globals))
    if fault := _faults(source).get((caller.f_lineno, keyword)):
        raise TypeError(f"{caller.f_code.co_name}, line {caller.f_lineno}: {fault}")


@lru_cache(32)
def _faults(source: str) -> dict[tuple[int, str], str | None]:
    faults: dict[tuple[int, str], str | None] = {}

    def visit(node: ast.AST, parent: ast.AST, function: ast.AST) -> None:
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.Call) and getattr(child.func, "id", "") in _FORMS:
                keyword = ast.unparse(child.func)
                block = parent if isinstance(node, ast.withitem) else node
                faults[child.lineno, keyword] = _fault(keyword, block, function)
            visit(child, node, child if isinstance(child, ast.FunctionDef) else function)

    try:
        tree = ast.parse(source)
    except SyntaxError:  # such as a notebook's cell with magics
        return {}
    visit(tree, tree, tree)
    return faults


def _fault(keyword: str, block: ast.AST, function: ast.AST) -> str | None:
    if not isinstance(block, ast.For if keyword == "each" else ast.With):
        return f"`{keyword}` works only in the form `{_FORMS[keyword]}`"
    assert isinstance(block, ast.For | ast.With)
    if any(_jumps(block.body, (ast.Return, ast.Break, ast.Continue))):
        return (
            f"`return`, `break` and `continue` cannot leave `{keyword}`, since they act while the "
            "kernel is compiled. Put what they would skip under `when`"
        )
    inside = [use for statement in block.body for use in _uses(statement)]
    everywhere = (use for node in ast.iter_child_nodes(function) for use in _uses(node))
    after = [use for use in everywhere if use[2] > (block.end_lineno or 0)]
    bound = {name for name, is_bound, _ in inside if is_bound}
    if carried := bound & (_read_first(inside) | _read_first(after)):
        return (
            f"`{min(carried)}` is set inside `{keyword}`, which Python runs exactly once, and read "
            "in another turn or after it. Use `accumulate` or `choose`, or store it in an array"
        )
    return None


def _jumps(nodes: Iterable[ast.AST], kinds: tuple[type, ...]) -> Iterator[bool]:
    for node in nodes:
        yield isinstance(node, kinds)
        if not isinstance(node, _SCOPES):
            inner = (ast.Return,) if isinstance(node, ast.For | ast.While) else kinds
            yield from _jumps(ast.iter_child_nodes(node), inner)


def _uses(node: ast.AST) -> list[Use]:
    """The names under a node, with each value ahead of its target, as Python meets them."""
    if isinstance(node, ast.Name):
        return [(node.id, isinstance(node.ctx, ast.Store), node.lineno)]
    if isinstance(node, ast.arg):
        return [(node.arg, True, node.lineno)]
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.Assign | ast.AugAssign | ast.AnnAssign | ast.NamedExpr):
        children.reverse()
    uses = [use for child in children for use in _uses(child)]
    if isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
        uses.insert(0, (node.target.id, False, node.lineno))
    own = {name for name, is_bound, _ in uses if is_bound and isinstance(node, _SCOPES)}
    return [use for use in uses if use[0] not in own]


def _read_first(uses: list[Use]) -> set[str]:
    first = {name: is_bound for name, is_bound, _ in reversed(uses)}
    return {name for name, is_bound in first.items() if not is_bound}
