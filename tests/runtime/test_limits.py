"""How many cores and how much memory the package takes itself to have."""

import math
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from shearnb import TooLargeError, read_image
from shearnb._runtime import threads
from shearnb._runtime.memory import cgroups, limit

VERSION_2 = "0::/slurm/job 7/step", "/ {} rw shared:4 - cgroup2 cgroup2 rw"
VERSION_1 = "4:cpu,memory:/slurm/job 7/step", "/ {} rw - cgroup cgroup rw,cpu,memory"
CONTAINER = "4:cpu,memory:/docker/1", "/docker/1 {} ro - cgroup cgroup rw,cpu,memory"


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    """Sixteen cores and no limits. Calling it puts the process into a group with these files."""

    def join(membership, mount, files):
        tree = tmp_path / "control groups"
        (tmp_path / "cgroup").write_text(f"9:name=systemd:/elsewhere\n{membership}\n")
        mount = mount.format(tree.as_posix().replace(" ", r"\040"))
        (tmp_path / "mountinfo").write_text(f"1 0 8:1 / / rw - ext4 disk rw\n2 1 0:9 {mount}\n")
        for name, text in files.items():
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            (tree / name).write_text(f"{text}\n")

    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", limit.LIMIT_VARIABLE):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    for module, name in [
        (cgroups, "cpu_quota"),
        (cgroups, "memory_bytes"),
        (limit, "_installed_bytes"),
    ]:
        monkeypatch.setattr(module, name, getattr(module, name).__wrapped__)  # without its cache
    return join


@pytest.mark.parametrize(
    ("numba", "openmp", "expected"),
    [
        ("", "", 16),
        ("3", "", 3),
        ("", "2", 2),
        ("", "4,2", 4),
        ("8", "1", 8),
        ("99", "", 16),
        ("0", "many", 16),
    ],
)
def test_the_usual_variables_set_the_default_threads(monkeypatch, numba, openmp, expected):
    monkeypatch.setenv("NUMBA_NUM_THREADS", numba)
    monkeypatch.setenv("OMP_NUM_THREADS", openmp)
    assert threads.useful_workers(None, 10**9) == expected
    assert threads.useful_workers(5, 10**9) == 5


@pytest.mark.parametrize(
    ("system", "files", "expected"),
    [
        (VERSION_2, {"slurm/cpu.max": "250000 100000", "slurm/job 7/cpu.max": "max 100000"}, 3),
        (VERSION_2, {"slurm/job 7/step/cpu.max": "10000 100000"}, 1),
        (VERSION_2, {"slurm/job 8/cpu.max": "100000 100000"}, 16),
        (VERSION_1, {"slurm/cpu.cfs_quota_us": -1, "slurm/cpu.cfs_period_us": 100000}, 16),
        (CONTAINER, {"cpu.cfs_quota_us": 200000, "cpu.cfs_period_us": 100000}, 2),
    ],
)
def test_a_cpu_quota_caps_the_default_threads(machine, system, files, expected):
    machine(*system, files)
    assert threads.available_cores() == expected


@pytest.mark.parametrize(
    ("system", "files"),
    [
        (VERSION_2, {"slurm/job 7/memory.max": 5000, "slurm/job 7/step/memory.max": "max"}),
        (VERSION_2, {"memory.max": 5000, "slurm/memory.max": 9000, "other/memory.max": 1}),
        (VERSION_1, {"slurm/memory.limit_in_bytes": 5000, "memory.limit_in_bytes": 2**63 - 4096}),
        (CONTAINER, {"memory.limit_in_bytes": 5000}),
    ],
)
def test_the_least_limit_of_the_nested_groups_holds(machine, monkeypatch, system, files):
    machine(*system, files)
    assert limit.memory_limit() == 5000
    monkeypatch.setenv(limit.LIMIT_VARIABLE, "8e9")
    assert limit.memory_limit() == 8 * 10**9


def test_a_system_without_groups_has_no_such_limits():
    assert cgroups.memory_bytes() == cgroups.cpu_quota() == math.inf


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these")
@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_ulimit_lowers_the_limit(flag):
    script = "from shearnb._runtime.memory.limit import memory_limit; print(memory_limit())"
    shell = ["sh", "-c", f'ulimit {flag} 500000 && exec "$0" -c "$1"', sys.executable, script]
    assert int(subprocess.check_output(shell)) == 500000 * 1024


def test_windows_is_asked_through_psutil(monkeypatch):
    psutil = SimpleNamespace(virtual_memory=lambda: SimpleNamespace(total=12345))
    monkeypatch.setitem(sys.modules, "psutil", psutil)
    monkeypatch.setattr(limit, "sys", SimpleNamespace(platform="win32"))
    assert limit.memory_limit() == 12345


@pytest.mark.parametrize("setting", ["-1", "-8e9", "0", "0.5", "nan", "inf", "8 GB"])
def test_a_limit_that_is_no_positive_number_is_named(monkeypatch, tmp_path, setting):
    np.save(tmp_path / "sound.npy", np.ones((2, 2)))
    monkeypatch.setenv(limit.LIMIT_VARIABLE, setting)
    message = f"^SHEARNB_MEMORY_LIMIT must be a positive number.*'{setting}'$"
    with pytest.raises(ValueError, match=message):
        limit.require_memory(1, "this")
    with pytest.raises(ValueError, match=message):
        read_image(tmp_path / "sound.npy")


def test_a_refusal_gives_the_callers_advice(monkeypatch):
    monkeypatch.setenv(limit.LIMIT_VARIABLE, "10")
    limit.require_memory(10, "this")
    with pytest.raises(TooLargeError, match="lower the oversampling"):
        limit.require_memory(11, "this")
    with pytest.raises(TooLargeError, match=r"10 bytes\. Use map\. SHEARNB_MEMORY_LIMIT sets"):
        limit.require_memory(11, "this", "Use map.")


@pytest.mark.parametrize(
    ("allowed", "needed", "expected"),
    [
        ("2e4", 31_400, r"\(31.4 kB\) of memory, and the limit is 20.0 kB"),
        ("1e6", 45_600_000, r"\(45.6 MB\) of memory, and the limit is 1.0 MB"),
        ("8e9", 1_234 * 10**9, r"\(1,234.0 GB\) of memory, and the limit is 8.0 GB"),
    ],
)
def test_a_refusal_gives_sizes_in_units_that_show_them(monkeypatch, allowed, needed, expected):
    monkeypatch.setenv(limit.LIMIT_VARIABLE, allowed)
    with pytest.raises(TooLargeError, match=expected):
        limit.require_memory(needed, "this")
