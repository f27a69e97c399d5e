"""Windows replaces no file that is open or read-only. The refusal must leave it as it was."""

import contextlib
import stat
import sys

import pytest

from shearnb._runtime.atomic import atomic_write

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="only Windows refuses these")


@pytest.fixture
def target(tmp_path):
    path = tmp_path / "résumé 画.png"
    path.write_bytes(b"old")
    yield path
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"old"


def overwrite(path):
    with atomic_write(path) as file:
        file.write(b"new")


def test_a_file_that_is_open_elsewhere(target):
    with target.open("rb"), pytest.raises(PermissionError, match="open in another program"):
        overwrite(target)


def test_a_read_only_file(target, tmp_path_factory):
    old, new = (tmp_path_factory.mktemp("probe") / "file" for _ in range(2))
    old.touch()
    new.touch()
    old.chmod(stat.S_IREAD)
    with contextlib.suppress(PermissionError):
        new.replace(old)
        pytest.skip("this system replaces read-only files, as Wine does")
    target.chmod(stat.S_IREAD)
    with pytest.raises(PermissionError, match=r"cannot write .* permission denied$"):
        overwrite(target)
