"""What all tests and notebooks share: their options, and freedom from the user's own settings."""

import os
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pytest

# A test that needs one of these is skipped without it, unless --require-optional makes it fail.
OPTIONAL = {"curvelets", "ppftpy", "pylops", "pyshearlab_mind", "sporco", "torch"}
_MISSING = "could not import"  # as pytest.importorskip words it

# Tests run on every core, where the idle threads of BLAS and PyTorch would spin in their way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_WAIT_POLICY", "passive")


def pytest_addoption(parser):
    parser.addoption(
        "--require-optional", action="store_true", help="fail where a missing package skips a test"
    )
    parser.addoption(
        "--register-bytes", type=int, choices=[32, 64], help="compile kernels for this SIMD width"
    )


def pytest_configure(config):
    use_default_settings(config)
    # LLVM splits registers that are too wide for the processor, so any can run either width.
    if width := config.getoption("register_bytes"):
        assert "shearnb._kernels.simd" not in sys.modules, "the kernels already have their width"
        from shearnb._kernels.compiling import processor

        processor.REGISTER_BYTES = width


def use_default_settings(config):
    """Hide the user's matplotlibrc and IPython profile, which would change the stored outputs."""
    folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    config.add_cleanup(folder.cleanup)
    Path(folder.name, "matplotlibrc").touch()
    os.environ["MATPLOTLIBRC"] = os.environ["IPYTHONDIR"] = folder.name


def pytest_collection_modifyitems(items):
    if find_spec("torch") is None:
        for item in items:
            if "network.ipynb" in item.nodeid:
                item.add_marker(pytest.mark.skip(reason=f"{_MISSING} 'torch'"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except ImportError as error:
        name = getattr(error.__cause__ or error, "name", None) or ""
        if (package := name.partition(".")[0]) in OPTIONAL and find_spec(package) is None:
            pytest.skip(f"{_MISSING} {package!r}")
        raise


def failed_if_required(report, config):
    if report.skipped and config.getoption("require_optional") and _MISSING in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"--require-optional, but {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return failed_if_required((yield), collector.config)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return failed_if_required((yield), item.config)
