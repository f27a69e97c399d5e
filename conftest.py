"""What needs PyTorch is skipped without it, unless --require-torch makes that a failure."""

from importlib.util import find_spec

import pytest


def pytest_addoption(parser):
    parser.addoption(
        "--require-torch", action="store_true", help="fail if a test of the layer is skipped"
    )


def needs_torch(node):
    return any(name in node.nodeid for name in ("torch_layer", "[torch.md]", "network.ipynb"))


def pytest_collection_modifyitems(items):
    if find_spec("torch") is None:
        for item in filter(needs_torch, items):
            item.add_marker(pytest.mark.skip(reason="PyTorch is not installed"))


def failed_if_required(report, config):
    if report.skipped and needs_torch(report) and config.getoption("require_torch"):
        report.outcome, report.longrepr = "failed", f"--require-torch, but {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return failed_if_required((yield), collector.config)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return failed_if_required((yield), item.config)
