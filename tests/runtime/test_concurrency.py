"""The transform inside other people's programs: threads, forks, pickles and clusters."""

import gc
import importlib.util
import mmap
import os
import pickle
import shutil
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shearnb
from shearnb import ShearletTransform
from shearnb._runtime import threads
from shearnb._runtime.memory import buffers, recycling
from strategies import dilations, dtypes, generators, noise, oversamplings, shapes, transforms


def run_python(script, **options):
    command = [sys.executable, "-c", textwrap.dedent(script)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


@given(shapes, oversamplings, dilations, st.integers(2, 9), dtypes, generators)
def test_results_do_not_depend_on_the_number_of_workers(shape, R, dilation, workers, dtype, rng):
    image = noise(rng, shape, dtype)

    def results(count):
        T = ShearletTransform(shape, oversampling=R, dilation=dilation, workers=count)
        c = T.forward(image)
        return c.ravel(), T.adjoint(c), T.inverse(c), T.window_adjoint(c)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(threads, "_POINTS_PER_WORKER", 1)  # or small images would use one thread
        for shared, alone in zip(results(workers), results(1), strict=True):
            np.testing.assert_array_equal(shared, alone)


@given(transforms(), dtypes, generators)
def test_results_do_not_depend_on_what_scratch_memory_held(T, dtype, rng):
    image = noise(rng, T.shape, dtype)
    c = T.forward(image)
    for call in (lambda: T.forward(image).ravel(), lambda: T.adjoint(c), lambda: T.gram(image)):
        expected = call()
        for buffer, _ in buffers.workspace.latest.values():
            buffer[:] = 255  # NaN in either precision
        np.testing.assert_array_equal(call(), expected, strict=True)
        assert np.isfinite(expected).all()


@given(transforms(), dtypes, generators)
def test_recycled_memory_is_overwritten_in_full_and_never_while_in_use(T, dtype, rng):
    first, second = noise(rng, (2, *T.shape), dtype)
    expected, key = T.forward(first), T.keys()[0]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recycling, "_SMALLEST", 1)
        view = memoryview(T.forward(first)[key][::-1].imag)  # all that is left of a result
        spoiled = T.forward(second)
        spoiled *= np.nan
        address = spoiled.lowpass.ctypes.data
        del spoiled
        again = T.forward(first)
    assert again.lowpass.ctypes.data == address or sys.platform == "win32"
    np.testing.assert_array_equal(again.ravel(), expected.ravel())
    np.testing.assert_array_equal(view, expected[key][::-1].imag)


@pytest.mark.skipif(sys.platform != "linux", reason="the constant is Linux's")
def test_memory_is_recycled_where_python_lacks_the_constant_as_condas_does(monkeypatch):
    monkeypatch.delattr(mmap, "MADV_FREE", raising=False)
    module = importlib.util.module_from_spec(recycling.__spec__)
    recycling.__spec__.loader.exec_module(module)
    module.recycled_empty("test", (module._SMALLEST,), np.dtype(np.uint8))
    assert list(module._spares) == ["test"]


def test_compiled_functions_have_distinct_names():
    """Or kernels that different processes cached could link to the wrong one."""
    compiled = [x.py_func for x in gc.get_objects() if type(x) is numba.core.registry.CPUDispatcher]
    names = [(f.__module__, f.__qualname__) for f in compiled if f.__module__.startswith("shearnb")]
    assert len(set(names)) == len(names) > 10


def test_an_error_on_another_thread_reaches_the_caller():
    def task(i):
        if i == 3:
            raise OverflowError

    with pytest.raises(OverflowError):
        threads.run_all(task, range(8), 4)


def test_one_transform_serves_many_threads():
    images = noise(np.random.default_rng(0), (12, 130, 120))

    def round_trip(T, image):
        c = T.forward(image)
        return c.ravel(), T.inverse(c)

    shared, alone = ShearletTransform((130, 120), workers=3), ShearletTransform((130, 120))
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(lambda image: round_trip(shared, image), images))
    for image, result in zip(images, results, strict=True):
        for actual, expected in zip(result, round_trip(alone, image), strict=True):
            np.testing.assert_array_equal(actual, expected)


def test_a_pickle_holds_the_settings_not_the_plans():
    T = ShearletTransform((64, 50), oversampling=4, nu="smooth", n_scales=3, tight=True, workers=1)
    image = noise(np.random.default_rng(0), T.shape)
    c = T.forward(image)
    assert len(pickle.dumps(T)) < 500
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(T)).forward(image).ravel(), c.ravel())
    np.testing.assert_array_equal(T.adjoint(pickle.loads(pickle.dumps(c))), T.adjoint(c))


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
def test_a_transform_works_after_a_fork():
    run_python("""
        import multiprocessing, threading
        import numpy as np, shearnb
        T = shearnb.ShearletTransform((256, 256), workers=2)
        image = np.random.default_rng(0).random(T.shape)
        def work(_):
            return T.adjoint(T.forward(image)), threading.active_count()
        expected, _ = work(None)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            for result, threads in pool.map(work, range(4)):
                assert np.array_equal(result, expected) and threads > 1
    """)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
@pytest.mark.parametrize("busy_with", ["a kernel", "the weights"])
def test_a_fork_while_another_thread_makes_its_first_call(busy_with):
    """The thread is held up at that point, so that the fork is sure to fall there."""
    run_python(f"""
        import os, signal, threading, time
        import numpy as np
        from numba.core.base import BaseContext
        from shearnb import ShearletTransform, _weights
        places = {{"a kernel": (BaseContext, "refresh"), "the weights": (_weights, "compact")}}
        original, reached = getattr(*places[{busy_with!r}]), threading.Event()
        def held_up(*arguments):
            if not reached.is_set():
                reached.set()
                time.sleep(0.5)
            return original(*arguments)
        setattr(*places[{busy_with!r}], held_up)
        def works():
            T, x = ShearletTransform((8, 8)), np.eye(8)
            return np.allclose(T.inverse(T.forward(x)), x, atol=1e-5)
        threading.Thread(target=works).start()
        assert reached.wait(60)
        if not os.fork():
            signal.alarm(300)
            os._exit(not works())
        assert os.wait()[1] == 0
    """)


@pytest.mark.slow
def test_a_read_only_install_on_a_plain_processor(tmp_path):
    """No cache can be written, and the registers are the narrower ones of older processors."""
    package = tmp_path / "shearnb"
    shutil.copytree(Path(shearnb.__file__).parent, package, ignore=lambda *_: ["__pycache__"])
    for folder in filter(Path.is_dir, list(package.glob("_kernels/*"))):
        blocker = folder / "__pycache__"
        blocker.touch()  # a file in the folder's place stops even root
    environment = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    environment |= {"HOME": str(blocker), "XDG_CACHE_HOME": str(blocker)}
    environment |= {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    image = noise(np.random.default_rng(0), (70, 70))
    np.save(tmp_path / "image.npy", image)
    script = """
        import numpy as np, shearnb
        T = shearnb.ShearletTransform((70, 70), weights=None)
        c = T.forward(np.load("image.npy"))
        np.savez("results.npz", c.ravel(), T.adjoint(c))
        print(shearnb.__file__, shearnb._kernels.compiling.processor.REGISTER_BYTES)
    """
    assert run_python(script, cwd=tmp_path, env=environment) == f"{package / '__init__.py'} 32\n"
    assert not list(tmp_path.rglob("*.nbc"))
    T = ShearletTransform((70, 70), weights=None)
    c = T.forward(image)
    with np.load(tmp_path / "results.npz") as results:
        for actual, expected in zip(results.values(), (c.ravel(), T.adjoint(c)), strict=True):
            assert np.abs(actual - expected).max() < 1e-13 * np.abs(expected).max()


@pytest.mark.slow
def test_a_new_process_loads_the_kernels_from_disk_and_no_extras():
    ShearletTransform((8, 8)).forward(np.ones((8, 8)))
    run_python("""
        import sys
        import numpy as np, shearnb
        from shearnb._kernels.paper.windows import analyse
        shearnb.ShearletTransform((8, 8)).forward(np.ones((8, 8)))
        assert analyse.stats.cache_hits and not analyse.stats.cache_misses
        lazy = {"shearnb.measures", "shearnb.paper", "shearnb.plot", "matplotlib", "PIL"}
        assert not lazy & set(sys.modules)
        assert shearnb.measures.__name__ in sys.modules
    """)


def test_a_grown_pool_keeps_no_more_scratch_than_its_workers_need():
    def scratch_of(workers):
        barrier, found = threading.Barrier(workers, timeout=60), []

        def task(_):
            found.append(buffers.scratch("test", (8,), np.dtype(float)))
            barrier.wait()  # so that each task has a thread of its own

        threads.run_all(task, range(workers), workers)
        return {array.ctypes.data for array in found}

    assert len(scratch_of(12)) == 12
    assert len(set().union(*(scratch_of(2) for _ in range(20)))) == 2
