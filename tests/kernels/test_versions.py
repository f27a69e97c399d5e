"""A Numba or llvmlite that lacks one of the private names that the kernels use."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

import shearnb
from shearnb._kernels.compiling import versions
from shearnb._kernels.compiling.jit import kernel
from shearnb._kernels.simd import lanewise

# Numba compiles once before the name is taken away, so that only shearnb can miss it.
SCRIPT = """
import pkgutil, sys
import numba, numpy as np
numba.njit(lambda x: x[0])(np.ones(1))
owner, _, name = sys.argv[1].rpartition(".")
delattr(pkgutil.resolve_name(owner), name)

from shearnb._kernels.compiling.jit import kernel
from shearnb._kernels.simd import each, lanewise, load, store

@lanewise
def double(x):
    for i in each(0, 1):
        store(x, i, load(x, i) * 2.0)

def run(x):
    double(x)

x = np.ones(16)
for _ in range(2):  # the first is saved to disk, and the second loaded
    kernel(run)(x)
print(x[0])
"""
ADVICE = f'pip install "numba=={versions.NEWEST_NUMBA}.*"'


def run_without(name, folder):
    (folder / "script.py").write_text(SCRIPT)
    command = [sys.executable, folder / "script.py", name]
    variables = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    return subprocess.run(command, capture_output=True, text=True, env=variables)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "numba.core.codegen.Codegen",  # which is imported
        "numba.core.caching.CacheImpl._locator_classes",  # which finds the folder
        "numba.core.caching.CompileResultCacheImpl.reduce",  # which saves
        "numba.core.compiler.CompileResult._rebuild",  # which loads
    ],
)
def test_without_a_name_of_the_disk_cache_kernels_run_and_one_warning_says_so(name, tmp_path):
    done = run_without(name, tmp_path)
    assert done.stdout.strip() == "4.0", done.stderr
    assert done.stderr.count("RuntimeWarning: shearnb has no disk cache") == 1
    assert ADVICE in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "numba.core.typing.templates.infer_global",
        "numba.core.options.DefaultOptions._nrt",
        "numba.core.cgutils.for_range_slice",
        "llvmlite.ir.IRBuilder.fmul",
    ],
)
def test_without_another_name_the_error_says_what_to_install(name, tmp_path):
    last_line = run_without(name, tmp_path).stderr.splitlines()[-1]
    assert last_line.startswith("ImportError: shearnb cannot compile its kernels with Numba")
    assert name.rpartition(".")[2] in last_line
    assert ADVICE in last_line


def test_a_mistake_in_a_kernel_is_not_blamed_on_numba():
    @lanewise
    def misspelt(x):
        x.minimun(0.0)

    with pytest.raises(AttributeError, match="minimun"):
        kernel(lambda x: misspelt(x))(1.0)


def test_every_private_import_is_checked_beforehand():
    checked = [name.replace(":", ".") + "." for name in versions.NEEDED]
    for path in (Path(shearnb.__file__).parent / "_kernels").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            private = isinstance(node, ast.ImportFrom) and (node.module or "").startswith(
                ("numba.core", "llvmlite.binding")
            )
            if private and path.name != "disk_cache.py":
                for alias in node.names:
                    imported = f"{node.module}.{alias.name}."
                    assert any(name.startswith(imported) for name in checked), (path, imported)
