"""Compiling and caching, tried on kernels that are small enough to compile in no time."""

import ctypes
import errno
import os
import platform
import signal
import subprocess
import sys
import tempfile
import textwrap
import threading
import time
import zipfile
from pathlib import Path

import numba
import numpy as np
import pytest
from llvmlite import binding

import shearnb
from shearnb._kernels.compiling import disk_cache
from shearnb._kernels.compiling.jit import kernel, subroutine
from shearnb._kernels.compiling.processor import REGISTER_BYTES
from shearnb._kernels.simd import lanewise, load, store
from shearnb._kernels.simd.emitter import builder
from shearnb._runtime.threads import run_all


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def scaling(factor=2):
    """A kernel that knows only what is on disk, as in a new process."""

    def scale(x):
        return factor * x

    scale.__qualname__ += f"_{factor}"
    return kernel(scale)


def files(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def start(folder, script, **variables):
    path = folder.parent / "script.py"
    if not path.exists():
        path.write_text(textwrap.dedent(script))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen([sys.executable, path], env=os.environ | variables, **pipes)


def output(process):
    printed = process.communicate(timeout=300)[0]
    assert process.returncode == 0, printed
    return printed.split()


def test_each_variant_has_its_own_file_and_is_loaded_from_it(folder):
    calls = [(factor, x) for factor in (2, 3) for x in (np.float32(1.5), 1.5)]
    for hits in (0, 1):
        for factor, x in calls:
            scale = scaling(factor)
            assert scale(x) == factor * 1.5
            assert len(scale.stats.cache_hits) == hits
    assert len(files(folder)) == len(calls)


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_an_editors_dangling_lock_is_no_source(tmp_path):
    (tmp_path / "engine.py").write_text("pass")
    before = list(disk_cache._sources(tmp_path))
    (tmp_path / ".#engine.py").symlink_to("somebody@somewhere")
    assert list(disk_cache._sources(tmp_path)) == before != []


@pytest.mark.parametrize(("name", "value"), [("REGISTER_BYTES", 16), ("SOURCE_DIGEST", "edited")])
def test_other_registers_or_sources_do_not_share_a_file(folder, monkeypatch, name, value):
    scaling()(1)
    monkeypatch.setattr(disk_cache, name, value)
    assert scaling()(1) == 2
    assert len(files(folder)) == 2


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="it names x86 processors")
def test_processors_that_compile_at_once_each_get_their_own_code(folder):
    script = """
        import numpy as np
        from shearnb._kernels.compiling.jit import kernel
        from shearnb._kernels.simd import lanewise, load, store

        @lanewise
        def double_a_register(x):
            store(x, 0, load(x, 0) * 2.0)

        @kernel
        def run(x):
            double_a_register(x)

        for dtype in ("f4", "f8"):
            x = np.ones(16, dtype)
            run(x)
            print(np.sum(x == 2))
        print(len(run.stats.cache_hits))
    """
    processors = [
        ({"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}, 32),
        ({"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "+sse3"}, 32),
        ({}, REGISTER_BYTES),
    ]
    for hits in (0, 2):
        running = [start(folder, script, **variables) for variables, _ in processors]
        for process, (_, width) in zip(running, processors, strict=True):
            assert output(process) == [str(width // 4), str(width // 8), str(hits)]
    assert len(files(folder)) == 6


@pytest.mark.parametrize(
    "damage",
    [lambda old: b"", lambda old: old[: len(old) // 2], lambda old: old[:999] + b"?!" + old[1001:]],
    ids=["empty", "cut off", "changed"],
)
def test_a_damaged_file_is_compiled_again_and_mended(folder, damage):
    scaling()(1)
    (path,) = files(folder)
    path.write_bytes(damage(path.read_bytes()))
    for hits in (0, 1):
        scale = scaling()
        assert (scale(4), len(scale.stats.cache_hits)) == (8, hits)


def test_a_full_disk_stops_nothing_and_leaves_nothing(folder, monkeypatch):
    def write_half(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_half)
    assert scaling()(4) == 8
    assert files(folder) == []


@pytest.mark.parametrize("another_is_writable", [False, True])
def test_a_filled_cache_that_is_read_only_is_read(folder, monkeypatch, another_is_writable):
    """Permissions do not stop root, so the test by which Numba picks a folder is made to fail."""
    scaling(7)(1)
    probe = tempfile.TemporaryFile

    def refuse(dir):
        if not another_is_writable or Path(dir).is_relative_to(folder):
            raise OSError(errno.EROFS, "Read-only file system")
        return probe(dir=dir)

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    scale = scaling(7)
    assert not (scale.stats.cache_path or "").startswith(str(folder))
    assert (scale(4), len(scale.stats.cache_hits)) == (28, 1)


def test_checked_kernels_do_not_share_a_file_with_unchecked_ones(folder, monkeypatch):
    for switch in (0, 1):
        monkeypatch.setenv("NUMBA_BOUNDSCHECK", str(switch))
        monkeypatch.setattr(numba.config, "BOUNDSCHECK", switch)
        scaling()(1)
    assert len(files(folder)) == 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shearnb.zip", "shearnb.whl"])
def test_a_zipped_install_has_the_digest_of_its_sources_and_runs(folder, name):
    package, archive = Path(shearnb.__file__).parent, folder.parent / name
    with zipfile.ZipFile(archive, "w") as zipped:
        for path in [*package.rglob("*.py"), *package.glob("*.pyi")]:
            zipped.write(path, path.relative_to(package.parent))
    script = """
        import numpy as np
        from shearnb._kernels.compiling import disk_cache
        from shearnb._runtime.memory.buffers import rows_as_lanes
        table = rows_as_lanes(np.full((1, 1), 2j), np.dtype(float))
        print(type(disk_cache.__loader__).__name__, disk_cache.SOURCE_DIGEST, table[0, 0, 1, 0])
    """
    process = start(folder, script, PYTHONPATH=str(archive), XDG_CACHE_HOME=str(folder))
    assert output(process) == ["zipimporter", disk_cache.SOURCE_DIGEST, "2.0"]


@pytest.mark.slow
def test_with_numba_switched_off_the_error_says_what_to_unset(folder):
    script = """
        import numpy as np, shearnb
        try:
            shearnb.ShearletTransform((4, 4)).forward(np.ones((4, 4)))
        except RuntimeError as error:
            print(error)
    """
    assert "unset NUMBA_DISABLE_JIT" in " ".join(
        output(start(folder, script, NUMBA_DISABLE_JIT="1"))
    )


def test_ctrl_c_in_a_callback_stops_the_compiler_at_its_next_pass():
    """LLVM calls Python in this way, through ctypes, which drops any exception."""
    presses, reached = [ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))], []

    @lanewise
    def press():
        if presses:
            presses.pop()()

    @lanewise
    def note():
        reached.append(True)

    @subroutine
    def inner():
        press()

    @kernel
    def outer(x):
        inner()
        note()
        return x + 1

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            outer(1)
        assert not reached
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert outer(1) == 2


def test_ctrl_c_also_stops_a_worker_that_compiles_and_waits_for_it():
    started, outcomes = threading.Event(), []

    def task(_):
        if threading.current_thread() is threading.main_thread():
            started.wait(60)
            raise KeyboardInterrupt
        started.set()
        try:
            for factor in range(100):
                scaling(factor)(1)
        except KeyboardInterrupt:
            time.sleep(0.1)
            outcomes.append("stopped")

    with pytest.raises(KeyboardInterrupt):
        run_all(task, range(2), 2)
    assert outcomes == ["stopped"]


@pytest.mark.skipif(binding.llvm_version_info[0] <= 15, reason="this LLVM needs typed pointers")
def test_registers_are_read_through_opaque_pointers():
    emitted = []

    @lanewise
    def copy(x):
        store(x, 0, load(x, 16))
        emitted.append(str(builder().block))

    x = np.arange(32.0)
    kernel(lambda x: copy(x))(x)
    assert x[0] == 16
    assert "x double>, ptr " in emitted[0]
    assert "x double>*" not in emitted[0]
