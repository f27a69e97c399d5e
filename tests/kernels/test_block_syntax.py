"""No kernel file has a Python statement that would mislead inside `each` or `when`.

Python runs such a block exactly once, whatever the kernel will do. A stand-in cannot notice a
`break` or an assignment, so these tests look for them in the source.
"""

import ast
import inspect
from collections.abc import Iterable, Iterator
from pathlib import Path

import pytest

from shearnb import _kernels
from shearnb._kernels.simd import each, when

_SCOPES = (ast.FunctionDef, ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_FORMS = {"each": "for i in each(…):", "when": "with when(…):"}

Use = tuple[str, bool, int]  # a name, whether it is bound there or read, and the line


def verdicts(source: str) -> list[tuple[int, str | None]]:
    """The line of each `each` and `when`, and what is wrong with its block, if anything."""
    found = []

    def visit(node: ast.AST, parent: ast.AST, function: ast.AST) -> None:
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.Call) and getattr(child.func, "id", "") in _FORMS:
                block = parent if isinstance(node, ast.withitem) else node
                found.append((child.lineno, _fault(child.func.id, block, function)))
            visit(child, node, child if isinstance(child, ast.FunctionDef) else function)

    tree = ast.parse(source)
    visit(tree, tree, tree)
    return found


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


def test_every_block_of_the_kernels_means_what_it_seems_to():
    blocks = [
        (f"{path}:{line}", fault)
        for path in Path(_kernels.__file__).parent.rglob("*.py")
        for line, fault in verdicts(path.read_text(encoding="utf-8"))
    ]
    assert blocks
    assert not [(place, fault) for place, fault in blocks if fault]


def lists_the_turns(x, i):
    return list(each(0, i))


def if_when(x, i):
    if when(i):
        x[0] = x[1]


def breaks(x, i):
    for j in each(0, i):
        x[j] = x[0]
        break


def returns(x, i):
    with when(i):
        return
    x[0] = x[1]


def continues(x, i):
    for j in range(3):
        with when(i):
            continue
        x[j] = x[5]


def sums_in_a_name(x, i):
    total = x[0]
    for j in each(0, i):
        total = total + x[j]
    x[0] = total


def counts_in_a_name(x, i):
    count = 0
    for j in each(0, i):
        x[count] = x[j]
        count += 1  # noqa: SIM113


def picks_by_a_name(x, i):
    factor = 1.0
    with when(i):
        factor = 2.0
    x[0] = x[0] * factor


MISTAKES = {
    lists_the_turns: "only in the form",
    if_when: "with when",
    breaks: "cannot leave `each`",
    returns: "cannot leave `when`",
    continues: "cannot leave `when`",
    sums_in_a_name: "`total` is set inside `each`",
    counts_in_a_name: "`count` is set inside `each`",
    picks_by_a_name: "`factor` is set inside `when`",
}


@pytest.mark.parametrize("body", MISTAKES)
def test_a_statement_that_would_mislead_is_found(body):
    ((_, fault),) = verdicts(inspect.getsource(body))
    assert MISTAKES[body] in fault
