"""Lanewise code means what it seems to, or is refused while it is compiled."""

import math
import operator

import numba
import numpy as np
import pytest

from shearnb._kernels.compiling.processor import REGISTER_BYTES
from shearnb._kernels.simd import (
    Complex,
    Index,
    Panel,
    Registers,
    accumulate,
    choose,
    each,
    equals,
    lanewise,
    less,
    when,
)

LANES = REGISTER_BYTES // 8


def run(body, *arguments):
    """Call `body` from compiled code, with two arguments. Nothing is cached."""
    lanewise(body)
    numba.njit(lambda a, b: body(a, b))(*arguments)


def ramp(length=6):
    return np.arange(length * LANES, dtype=float).reshape(length, LANES)


@pytest.mark.parametrize("flag", [0, 1, -3, False, True])
def test_when_takes_a_flag_as_if_does(flag):
    def body(x: Registers, flag: Index):
        with when(flag):
            x[0] = x[1]
        with when(equals(flag, 0)):
            x[2] = x[3]

    run(body, x := ramp(), flag)
    assert np.array_equal(x, ramp()[[1, 1, 2, 3, 4, 5] if flag else [0, 1, 3, 3, 4, 5]])


@pytest.mark.parametrize("divisor", [3, 4])
def test_indices_divide_as_in_python(divisor):
    def body(out: Registers, x: Registers):
        for i in each(-7, 8):
            out[(i + 7) * 2], out[(i + 7) * 2 + 1] = x[i // divisor + 3], x[i % divisor]

    run(body, out := ramp(30), ramp())
    wanted = [row for i in range(-7, 8) for row in (i // divisor + 3, i % divisor)]
    assert np.array_equal(out, ramp()[wanted])


@pytest.mark.parametrize("count", [0, 1, 5])
def test_accumulate_and_choose_carry_what_a_name_cannot(count):
    def body(x: Registers, count: Index):
        (x[0],) = accumulate(count, [x[0]], lambda i: [x[choose(less(i, 2), 1, i)]])

    run(body, x := ramp(), count)
    assert np.array_equal(x[0], ramp()[[0, 1, 1, 2, 3, 4][: count + 1]].sum(axis=0))


def test_points_and_registers_have_pythons_arithmetic():
    def formula(z):
        return 2 * z * (1 / -z.imag) - (1 + 2j) * z.conjugate() * (1 - z.real)

    def body(out: Panel, x: Panel):
        out[0] = formula(x[0])

    x = np.random.default_rng(0).standard_normal((1, 2, LANES))
    run(body, out := np.empty_like(x), x)
    assert np.allclose([1, 1j] @ out[0], formula([1, 1j] @ x[0]), rtol=1e-14, atol=0)


EXPRESSIONS = {
    "if i": (lambda x, i: 1 if i else 2, "when"),
    "not i": (lambda x, i: not i, "when"),
    "i and j": (lambda x, i: i and i + 1, "when"),
    "if equals": (lambda x, i: 1 if equals(i, 0) else 2, "when"),
    "if register": (lambda x, i: bool(x[0]), "when"),
    "if point": (lambda x, i: bool(Complex(x[0], x[1])), "when"),
    "if array": (lambda x, i: bool(x), "when"),
    "i == 0": (lambda x, i: i == 0, "equals"),
    "0 != i": (lambda x, i: operator.ne(0, i), "equals"),
    "i < 3": (lambda x, i: i < 3, "equals"),
    "i in tuple": (lambda x, i: i in (0, 1), "equals"),
    "registers equal": (lambda x, i: x[0] == x[1], "equals"),
    "points equal": (lambda x, i: Complex(x[0], x[1]) == 0, "equals"),
    "min": (lambda x, i: min(i, 3), "capped"),
    "max": (lambda x, i: max(x[0], x[1]), "maximum"),
    "range": (lambda x, i: range(i), "each"),
    "list[i]": (lambda x, i: [1, 2][i], "each"),
    "dict.get": (lambda x, i: {0: 1}.get(i), "each"),
    "math": (lambda x, i: math.sqrt(x[0]), "each"),
    "numpy": (lambda x, i: np.sum(x[0] * np.ones(2)), "real number"),
    "len": (lambda x, i: len(x), "each"),
    "for in array": (lambda x, i: list(x), "each"),
    "x[-1]": (lambda x, i: x[-1], "from the end"),
    "x[:i]": (lambda x, i: x[:i], "each"),
    "x[i, j]": (lambda x, i: x[i, 0], "expected an index"),
    "x[register]": (lambda x, i: x[x[0]], "expected an index"),
    "register * i": (lambda x, i: x[0] * i, "real number"),
}


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_python_cannot_decide_by_a_run_time_value(name):
    expression, advice = EXPRESSIONS[name]

    def body(x: Registers, i: Index):
        expression(x, i)

    with pytest.raises(TypeError, match=advice):
        run(body, ramp(), 0)


def collects_in_a_list(x, i):
    found = []
    for j in each(0, i):
        found.append(x[j])
    x[0] = found[-1]


def counts_down(x, i):
    for j in each(i, 0, -1):
        x[j] = x[0]


def gives_a_value(x, i):
    return x[i]


STATEMENTS = {
    collects_in_a_list: "is used after it",
    counts_down: "only upwards",
    gives_a_value: "store it in an array",
}


@pytest.mark.parametrize("body", STATEMENTS)
def test_statements_that_would_mislead_are_refused(body):
    with pytest.raises(TypeError, match=STATEMENTS[body]):
        run(body, ramp(), 2)


@pytest.mark.parametrize(
    ("source", "advice"),
    [(ramp().astype(np.float32), "one precision"), (ramp()[::2], "contiguous")],
)
def test_arrays_that_do_not_fit_are_refused(source, advice):
    def copy(target: Registers, source: Registers):
        target[0] = source[0]

    with pytest.raises(TypeError, match=advice):
        run(copy, ramp(), source)


def test_a_read_only_array_is_not_written():
    def body(x: Registers, i: Index):
        x[i] = x[0]

    (x := ramp()).flags.writeable = False
    with pytest.raises(TypeError, match="read-only"):
        run(body, x, 1)


@pytest.mark.parametrize(("target", "source"), [(6, 0), (0, 6), (-1, 0), (0, -1)])
def test_with_bounds_checks_a_stray_load_or_store_raises(monkeypatch, target, source):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)

    def copy(x: Registers, places: tuple[Index, Index]):
        x[places[0]] = x[places[1]]

    memory = ramp(8)
    with pytest.raises(IndexError, match="copy reads or writes out of bounds"):
        run(copy, memory[1:-1], (target, source))
    assert np.array_equal(memory, ramp(8))
    run(copy, memory[1:-1], (5, 0))
    assert np.array_equal(memory[6], memory[1])


@pytest.mark.parametrize("shape", [(4, 2, 2 * LANES), (4, 3, LANES)])
def test_with_bounds_checks_a_panel_must_fit_the_registers(monkeypatch, shape):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)

    def copy(panel: Panel, i: Index):
        panel[0] = panel[i]

    run(copy, np.zeros((4, 2, LANES)), 1)
    with pytest.raises(IndexError, match="lanes"):
        run(copy, np.zeros(shape), 1)
