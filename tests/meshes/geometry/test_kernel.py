import os
import subprocess
import sys
import time

import psutil
import pytest
from shafts import throw

from crankx.meshes.geometry.kernel import KernelError, KernelTimeout, run_isolated
from crankx.model.crankshaft.dimension_checks import check_crankshaft
from crankx.model.errors import InputError


def call(function, *args, time_limit=120):
    return run_isolated(function, *args, time_limit=time_limit, doing="trying")


def test_an_expected_error_arrives_as_it_is():
    with pytest.raises(InputError, match=r"^crankshaft\.pin\.fillet"):
        call(check_crankshaft, throw(pin={"fillet": 30}))


def test_another_error_becomes_a_sentence():
    with pytest.raises(KernelError, match=r"^Trying failed: invalid literal"):
        call(int, "x")


def test_a_crash_names_the_last_step():
    code = (
        "from crankx.meshes.geometry.kernel import announce; announce('at face 3'); import os; os.kill(os.getpid(), 15)"
    )
    with pytest.raises(KernelError, match=r"Trying \(at face 3\) failed: the CAD kernel crashed"):
        call(exec, code)


def test_the_time_limit_stops_the_child():
    with pytest.raises(KernelTimeout, match=r"mesh\.time_limit"):
        call(time.sleep, 600, time_limit=0.3)


def test_calls_share_a_child_but_not_its_state_and_follow_the_environment(monkeypatch):
    first = call(os.getppid)
    call(exec, "import os; os.environ['LEFT_BEHIND'] = '1'")
    with pytest.raises(KernelError):
        call(os.abort)
    assert (call(os.getppid), call(os.getenv, "LEFT_BEHIND")) == (first, None)
    monkeypatch.setenv("LEFT_BEHIND", "2")
    assert call(os.getenv, "LEFT_BEHIND") == "2"


def test_an_unguarded_script_runs_once_and_in_silence_without_a_home(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import os\nfrom crankx.meshes.geometry.kernel import run_isolated\nprint('once')\n"
        "print(run_isolated(os.write, 1, b'chatter', time_limit=120, doing=''))\n"
    )
    environment = os.environ | {"HOME": str(tmp_path / "missing"), "PETSC_OPTIONS": "-help"}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment, cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("once\n7\n", "")
    assert list(tmp_path.iterdir()) == [script]


def test_the_child_dies_with_its_parent_and_leaves_no_files(tmp_path):
    code = "import time; from crankx.meshes.geometry.kernel import run_isolated; "
    code += "run_isolated(time.sleep, 90, time_limit=99, doing='')"
    parent = psutil.Popen([sys.executable, "-c", code], env=os.environ | {"TMPDIR": str(tmp_path)})
    while not (children := parent.children()):
        assert parent.poll() is None
        time.sleep(0.05)
    parent.kill()
    parent.wait()

    def lives():
        try:
            return children[0].status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 60
    while lives() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not lives()
    assert not list(tmp_path.iterdir())
