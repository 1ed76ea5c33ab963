import pytest

from wardrop.core.errors import Stopped
from wardrop.core.progress import Monitor
from wardrop.core.runtime import jit

SOURCE = """
from wardrop.core.runtime.jit import kernel

@kernel
def toy_double(x):
    return 2 * x

@kernel
def toy_total(x):
    return toy_double(x) + 1
"""


@pytest.fixture
def total(tmp_path, monkeypatch):
    """A kernel that calls another, and has never been compiled."""
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(jit, "_kernels", [])
    (tmp_path / "toy.py").write_text(SOURCE)
    names = {"__name__": __name__}
    exec(compile(SOURCE, tmp_path / "toy.py", "exec"), names)
    yield names["toy_total"]
    jit.stop_watching()


def test_a_first_compile_counts_its_kernels_and_a_second_is_silent(total):
    heard = []
    monitor = Monitor(heard.append)
    for _ in range(2):
        jit.watch_compiling(monitor, jit.kernels_beside("toy_total"), until="toy_total")
        assert total(3) == 7
    assert [one.lasting for one in heard] == [True, False, False]
    assert [one.message.split(": ")[1] for one in heard[1:]] == ["part 1 of about 2", "part 2 of about 2"]


def test_stop_is_answered_between_kernels_and_spoils_nothing(total):
    monitor = Monitor(lambda progress: "part 2" in progress.message and monitor.stop())
    jit.watch_compiling(monitor, [total])
    with pytest.raises(Stopped):
        total(3)
    assert total(3) == 7


def test_the_stop_of_a_run_that_is_over_does_not_reach_the_next(total):
    monitor = Monitor()
    monitor.stop()
    jit.watch_compiling(monitor, [total], until="toy_total")
    del monitor
    assert total(3) == 7


def test_the_cache_is_named_after_every_file_with_a_kernel():
    with_kernels = {path for path in jit.PACKAGE.rglob("*.py") if b"\n@kernel" in path.read_bytes()}
    assert with_kernels
    assert with_kernels <= set(jit.kernel_sources())
