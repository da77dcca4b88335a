import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import documents
import pytest

import hufindex
from hufindex.sources.formats import close_workers, convert, limits, pool, supervision

PAGE = documents.html("otter")
ROOT = os.path.dirname(os.path.dirname(hufindex.__file__))


@pytest.fixture
def worker():
    """The process that will get the next document."""
    close_workers()
    convert("html", PAGE)
    return pool._idle[-1].process


def run_script(script, folder):
    """Returns once every process that inherited the script's stdout has gone."""
    prelude = f"import sys; sys.path.append({ROOT!r}); from hufindex.sources.formats import convert, pool\n"
    command = [sys.executable, "-P", "-c", prelude + script]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)


def test_a_worker_is_reused_until_it_is_closed(worker):
    assert convert("pdf", b"broken").problem
    assert [idle.process for idle in pool._idle] == [worker]
    close_workers()
    assert worker.poll() is not None


@pytest.mark.slow
def test_a_hang_costs_only_its_own_document(worker):
    worker.send_signal(signal.SIGSTOP)
    assert "time limit of 1 s" in convert("html", PAGE * 20_000, seconds=1).problem
    assert convert("html", PAGE).text == b"otter\n"


def test_a_crash_costs_only_its_own_document(worker, monkeypatch):
    channel = pool._idle[-1].channel
    monkeypatch.setattr(channel, "send", lambda *request: worker.send_signal(signal.SIGSEGV))
    assert "crashed" in convert("html", PAGE).problem
    assert convert("html", PAGE).text == b"otter\n"


def test_a_worker_that_died_while_idle_costs_nothing(worker):
    worker.kill()
    worker.wait()
    assert convert("html", PAGE).text == b"otter\n"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
@pytest.mark.parametrize("format", ["rtf", "html"])
def test_the_memory_limit_is_named(format, worker, monkeypatch):
    data = b"{\\rtf1 " + b"a" * 30_000_000 + b"}" if format == "rtf" else b"<p>a" * 2_000_000
    with monkeypatch.context() as patch:
        patch.setattr(limits, "memory_for", lambda size: 150 * limits.MB)
        assert "memory limit" in convert(format, data).problem
    assert convert("html", PAGE).text == b"otter\n"


def test_an_oversized_document_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 10)
    assert convert("html", PAGE).problem.startswith("too large")


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(3) as threads:
        texts = threads.map(lambda number: convert("pdf", documents.pdf(f"page {number}")).text, range(30))
        assert list(texts) == [b"page %d\n" % number for number in range(30)]


def test_conversions_share_one_stock_of_cores(supervisor, monkeypatch):
    monkeypatch.setattr(supervision, "usable_cores", lambda: 8)
    other = supervision.RootSupervisor()
    assert [other.claim_cores(3), supervisor.claim_cores(99), other.claim_cores(99)] == [3, 6, 3]
    other.release_cores()
    assert [supervisor.claim_cores(99), supervisor.claim_cores(2)] == [8, 2]


def test_a_worker_is_lent_cores_for_a_long_pdf_and_returns_them(supervisor, monkeypatch):
    monkeypatch.setattr(supervision, "usable_cores", lambda: 2)
    claim, granted = supervision.RootSupervisor.claim_cores, []
    with monkeypatch.context() as patch:
        patch.setattr(
            supervision.RootSupervisor, "claim_cores", lambda *a: granted.append(claim(*a)) or granted[-1]
        )
        assert convert("pdf", documents.pdf(*["otter"] * 100)).text == b"otter\n" * 100
    assert (granted, supervisor.claim_cores(2)) == ([2], 2)


def test_closing_ends_a_conversion_under_way(worker):
    worker.send_signal(signal.SIGSTOP)
    with ThreadPoolExecutor(1) as thread:
        result = thread.submit(convert, "html", PAGE)
        while pool._idle:
            threading.Event().wait(0.01)
        close_workers()
        assert "killed" in result.result().problem


def test_workers_import_nothing_from_the_current_folder(tmp_path):
    for module in ("selectolax", "json", "zipfile"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit(3)")
    script = "import os; sys.path[:0] = ['', os.getcwd()]; os.environ['PYTHONPATH'] = '.'\n"
    assert run_script(script + "print(convert('html', b'<p>otter').text)", tmp_path).stdout == "b'otter\\n'\n"


def test_parsers_stay_out_of_the_calling_process(tmp_path):
    script = "convert('html', b'<p>x'); print({'selectolax', 'pypdfium2', 'email'} & set(sys.modules))"
    assert run_script(script, tmp_path).stdout == "set()\n"


def test_workers_end_when_their_parent_is_killed(tmp_path):
    script = (
        "import os, subprocess\n"
        "start = subprocess.Popen\n"
        "subprocess.Popen = lambda command, **options: start(command, **options | {'stdout': None})\n"
        "convert('html', b'<p>x')\n"
        "pool._idle[0].channel.send({'conversion': {'format': 'rtf'}, 'seconds': 99, 'memory': 1 << 32},\n"
        "                           b'{\\\\rtf1' + b'{}' * 30_000_000)\n"
        "os.kill(os.getpid(), 9)"
    )
    result = run_script(script, tmp_path)
    assert (result.returncode, result.stderr) == (-signal.SIGKILL, "")
