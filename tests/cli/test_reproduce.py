"""`shearnb reproduce`: its files, its exit status, and what a second run leaves alone."""

import csv
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from PIL import Image

from shearnb import paper
from shearnb.cli import main, reproduce
from shearnb.cli.reproduce import NAMES
from shearnb.paper import _readme
from shearnb.paper._cell import judged
from shearnb.paper._published import PUBLISHED
from shearnb.paper._tolerances import ROUND_OFF

ROOT = Path(__file__).parents[2]
COLUMNS = ["row", "column", "published", "computed", "as_defined", "status", "note", "grade"]


@pytest.fixture
def out(tmp_path):
    return tmp_path / "new" / "folder"


@pytest.fixture
def run(out):
    return lambda *arguments: main(["reproduce", "--out", str(out), *map(str, arguments)])


@pytest.fixture
def run_noisy(run, monkeypatch):
    """Stands in for a machine on which the timings of Table 8 and M_alg come out as given."""

    def noisy(ratio, round_off=7e-16):
        timed = {"M_speed1": 1 + ratio / 1000, "M_speed2": ratio**-4.0, "M_speed3": ratio}
        cells = [judged(8, name, "value", value, tolerance=None) for name, value in timed.items()]
        exactness = judged(5, "M_alg", "value", round_off, tolerance=ROUND_OFF, round_off=1e-14)
        monkeypatch.setattr(paper, "table8", lambda: paper.Table(8, "Speed", "", tuple(cells)))
        monkeypatch.setattr(paper, "table5", lambda: paper.Table(5, "Exact", "", (exactness,)))
        assert run("table5", "table8") == 0

    return noisy


@pytest.fixture
def processes(monkeypatch):
    """The second processes that a run starts, on what it takes for a machine with two cores."""
    started = []

    class Noted(subprocess.Popen):
        def __init__(self, command, **options):
            super().__init__(command, **options)
            started.append(self)

    monkeypatch.setattr(reproduce, "Popen", Noted)
    monkeypatch.setattr(reproduce, "available_cores", lambda: 2)
    return started


def quick_table7():
    return paper.Table(7, "Done", "", (judged(7, "M_shear", 4, 0.003),))


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def readme(folder):
    return (folder / "README.md").read_text(encoding="utf-8")


def stamps(folder):
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.iterdir()}


def test_every_table_and_figure_has_a_name():
    assert sorted(NAMES) == sorted(name for name in paper.__all__ if name.islower())


@pytest.mark.slow
def test_it_writes_what_was_asked_for(run, out, capsys):
    assert run("figure8", "table7", "table7") == 0
    assert set(stamps(out)) == {
        *("README.md", "figure_8.png", "figure_8.pdf"),
        *("table_7.csv", "table_7.md", "table_7.tex"),
    }
    lines = read_csv(out / "table_7.csv")
    assert list(lines[0]) == COLUMNS
    assert list(lines[3].values()) == [
        "M_shear",
        "4",
        "0.003",
        "3.09e-3",
        "0.250",
        "reproduced",
        "",
        "printed digits",
    ]
    assert (out / "figure_8.pdf").read_bytes().startswith(b"%PDF")
    with Image.open(out / "figure_8.png") as picture:
        assert picture.width > 1000
    assert "| M_shear | 4 | 0.003 | 3.09e-3 | 0.250 | reproduced | printed digits |" in readme(out)
    assert f"numpy {np.__version__}" in readme(out)
    assert "Not made yet: run `shearnb reproduce table1`" in readme(out)
    printed = capsys.readouterr()
    counts = "Reproduced: 4 of 4 values. By grade: printed digits (4)."
    assert f"4 reproduced\n{counts}\n1 table(s) and 1 figure(s)" in printed.out
    assert counts in readme(out)
    assert "1/2" in printed.err  # the progress bar


@pytest.mark.slow
def test_a_rerun_in_another_process_and_style_touches_nothing(run, out):
    with matplotlib.rc_context({"font.size": 20, "savefig.transparent": True}):
        assert run("table7", "figure6") == 0
    before = stamps(out)
    command = [sys.executable, "-m", "shearnb", "reproduce", "--out", out, "table7", "figure6"]
    assert b"0 file(s) written" in subprocess.run(command, check=True, capture_output=True).stdout
    assert stamps(out) == before


@pytest.mark.slow
def test_a_partial_run_keeps_the_readme_whole(run, out):
    run("table7", "figure8")
    first = readme(out)
    run("figure7")
    missing = re.findall(r"Not made yet: run `shearnb reproduce (\w+)`", readme(out))
    assert set(NAMES) - set(missing) == {"table7", "figure7", "figure8"}
    assert {line for line in first.splitlines() if "figure7" not in line} < set(
        readme(out).splitlines()
    )


@pytest.mark.slow
def test_a_value_outside_its_tolerance_fails_the_run(run, out, monkeypatch, capsys):
    monkeypatch.setitem(PUBLISHED[7], ("M_shear", "2"), "2.0e-4")
    assert run("table7") == 1
    lines = read_csv(out / "table_7.csv")
    assert [line["status"] for line in lines] == ["reproduced", "differs", *["reproduced"] * 2]
    assert lines[1]["note"] == "FAILED: outside its tolerance (within 2%)."
    printed = capsys.readouterr()
    assert "Table 7: 3 reproduced, 1 FAILED" in printed.out
    assert all("printed digits (3), FAILED (1)" in text for text in (printed.out, readme(out)))
    assert "Table 7, M_shear, 2: ours is 0.0001835 and the paper's 2.0e-4" in printed.err


@pytest.mark.slow
def test_another_picture_does_not_pass_for_barbara(run, tmp_path, capsys):
    np.save(tmp_path / "noise.npy", np.random.default_rng(0).random((512, 512)))
    assert run("table2", "--barbara", tmp_path / "noise.npy") == 1
    assert "Barbara is the grey values of the file 'noise.npy'" in capsys.readouterr().out


def test_jitter_rewrites_nothing_but_is_reported(run_noisy, out, capsys):
    run_noisy(50)
    before = stamps(out)
    run_noisy(90, round_off=5e-15)
    assert stamps(out) == before
    printed = capsys.readouterr().out
    assert "M_speed3 = 90" in printed
    assert "M_alg = 5e-15" in printed
    assert "| below 1e-14 |" in readme(out)


def test_a_real_change_is_written(run_noisy, out):
    run_noisy(50)
    run_noisy(10)
    assert [line["computed"] for line in read_csv(out / "table_8.csv")] == [
        "1.01",
        "1.00e-4",
        "10.0",
    ]
    assert "10.0 (timed)" in readme(out)


def test_another_setup_gets_its_own_timings(run_noisy, out, monkeypatch):
    run_noisy(50)
    monkeypatch.setattr(_readme, "available_cores", lambda: 1000)
    run_noisy(40)
    assert read_csv(out / "table_8.csv")[2]["computed"] == "40.0"


@pytest.mark.parametrize("damage", [b"", b"\xff\0", b"row,column,status,computed\na,b\n"])
def test_a_damaged_file_is_written_anew(run_noisy, out, damage):
    run_noisy(50)
    (out / "table_8.csv").write_bytes(damage)
    run_noisy(40)
    assert read_csv(out / "table_8.csv")[2]["computed"] == "40.0"


def test_an_interrupted_run_leaves_a_readme_of_what_is_there(run, out, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(paper, "table7", quick_table7)
    monkeypatch.setattr(paper, "table9", interrupt)
    assert run("table7", "table9") == 130
    assert set(stamps(out)) == {"README.md", "table_7.csv", "table_7.md", "table_7.tex"}
    assert "### Table 7\n\nDone" in readme(out)


@pytest.mark.slow
def test_a_second_process_draws_the_same_files_but_not_while_table_8_is_timed(
    run, out, processes, monkeypatch
):
    def timed():
        assert not processes
        return paper.Table(8, "Speed", "", (judged(8, "M_speed3", "value", 9, tolerance=None),))

    monkeypatch.setattr(paper, "table7", quick_table7)
    monkeypatch.setattr(paper, "table8", timed)
    assert run("table7", "table8", "figure8") == 0
    assert [process.returncode for process in processes] == [0]
    before = stamps(out)
    assert run("figure8") == 0  # with no table to compute, it draws in this process
    assert len(processes) == 1
    assert stamps(out) == before


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, 130), (MemoryError, 1)])
def test_a_stopped_run_ends_its_second_process(run, out, processes, monkeypatch, error, status):
    def stop():
        raise error

    monkeypatch.setattr(paper, "table7", quick_table7)
    monkeypatch.setattr(paper, "table9", stop)
    assert run("table7", "table9", "figure8") == status
    (process,) = processes
    assert process.returncode not in (None, 0)
    assert not Path(process.args[process.args.index("--out") + 1]).exists()
    assert set(stamps(out)) == {"README.md", "table_7.csv", "table_7.md", "table_7.tex"}


@pytest.mark.slow
def test_if_the_second_process_fails_this_one_draws_and_reports(
    run, out, processes, monkeypatch, capsys
):
    def fail():
        raise RuntimeError("no fonts")

    monkeypatch.setattr(reproduce, "_SHEARNB", "raise SystemExit(1)")
    monkeypatch.setattr(paper, "table7", quick_table7)
    monkeypatch.setattr(paper, "figure9", fail)
    assert run("table7", "figure8", "figure9") == 1
    assert "shearnb: error: no fonts" in capsys.readouterr().err
    assert "![Figure 8]" in readme(out)
    assert "Not made yet: run `shearnb reproduce figure9`" in readme(out)


@pytest.mark.parametrize("name", ["table10", "figure0", "Table1", "3"])
def test_unknown_names_are_refused(run, out, name, capsys):
    with pytest.raises(SystemExit, match="2"):
        run("table7", name)
    assert f"{name!r} is not in the paper; give table1 to table9" in capsys.readouterr().err
    assert not out.exists()


@pytest.mark.parametrize(
    ("pixels", "message"),
    [
        (None, "barbara.npy"),
        (np.ones((256, 512)), "has 256 rows of 512 pixels"),
        (np.zeros((512, 512)), "blank"),
        (np.full((512, 512), np.nan), "must be finite"),
    ],
)
def test_a_bad_barbara_is_refused_before_any_work(run, out, tmp_path, pixels, message, capsys):
    if pixels is not None:
        np.save(tmp_path / "barbara.npy", pixels)
    assert run("--barbara", tmp_path / "barbara.npy") == 1
    assert message in capsys.readouterr().err
    assert not out.exists()


def test_barbara_without_table_2_is_refused(run, capsys):
    assert run("table7", "--barbara", "barbara.gif") == 1
    assert "for Table 2 alone" in capsys.readouterr().err


@pytest.mark.parametrize("module", ["tqdm", "matplotlib", "sporco"])
def test_a_missing_package_names_the_extra(run, out, module, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, module, None)
    assert run() == 1
    assert f"needs {module}, which comes with shearnb's 'paper' extra" in capsys.readouterr().err
    assert not out.exists()


def test_the_users_own_files_are_safe(tmp_path, capsys):
    own = tmp_path / "README.md"
    own.write_text("My project")
    for folder, message in [(tmp_path, "did not write"), (own, "not a folder"), ("", "is empty")]:
        assert main(["reproduce", "--out", str(folder), "table7"]) == 1
        assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [own]
    assert own.read_text() == "My project"


def test_the_committed_folder_is_whole_and_small():
    folder = ROOT / "paper_figures"
    linked = set(re.findall(r"]\(([^#)]+)\)", readme(folder)))
    assert len(linked) == 9 * 3 + 11 * 2
    assert sum((folder / name).stat().st_size for name in linked) < 15e6
    assert "FAILED" not in readme(folder)
    assert "differs (3)" in readme(folder)
    for number, printed in PUBLISHED.items():
        lines = read_csv(folder / f"table_{number}.csv")
        assert {(x["row"], x["column"]): x["published"] or None for x in lines} == printed


def test_the_manual_counts_the_grades_as_the_committed_tables_do():
    lines = [line for path in ROOT.glob("paper_figures/*.csv") for line in read_csv(path)]
    found = Counter(x["grade"] for x in lines if x["status"] in ("reproduced", "differs"))
    manual = (ROOT / "docs" / "reproducing.md").read_text(encoding="utf-8")
    stated = re.findall(r"^\| `(.+?)` \| (\d+) \|", manual, re.MULTILINE)
    assert {grade: int(count) for grade, count in stated} == found


def test_the_manual_states_the_tolerances_in_force():
    assert _readme.tolerances() in (ROOT / "docs" / "reproducing.md").read_text(encoding="utf-8")
