import gc
import inspect
import json
from collections import Counter
from functools import partial

import pytest
from hypothesis import HealthCheck, settings

import cctugraph
from cctugraph.cli import main
from cctugraph.core.budget import Budget
from cctugraph.kernels import jit

gc.set_threshold(200_000)  # numba makes many objects, and collecting them is slow
settings.register_profile(
    "quick",
    deadline=None,
    derandomize=True,
    database=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True, scope="session")
def _compiled_kernels():
    """Small instances would be interpreted, and users' large ones are not."""
    with jit.running("compiled"):
        yield


@pytest.fixture
def events(monkeypatch):
    """Counts the branches of all calls in a test."""
    counter, start = Counter(), Budget.__init__

    def counting(self, *arguments, **options):
        start(self, *arguments, **options)
        self.events = counter

    monkeypatch.setattr(Budget, "__init__", counting)
    return counter


@pytest.fixture
def run(capsys):
    """The command line, in this process: its exit status, output and errors."""

    def call(*arguments):
        status = main(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def answer(run):
    """The JSON answer of a command that must succeed."""

    def call(*arguments):
        status, out, err = run(*arguments, "--json")
        assert status == 0, err
        return json.loads(out)

    return call


@pytest.fixture
def write(tmp_path):
    def call(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return call


@pytest.fixture
def proofs(request, monkeypatch):
    """Each answer of a solver that the test's module has imported must come with a proof."""
    checked = []

    def proving(solver, *arguments, prove=True, **options):
        result = solver(*arguments, **options, prove=prove)
        if prove:
            checked.append(result.proof.check())
            assert result.proof.claim["status"] == result.status
        return result

    for name in set(cctugraph.__all__) & set(vars(request.module)):
        solver = getattr(cctugraph, name)
        if inspect.isfunction(solver) and "prove" in inspect.signature(solver).parameters:
            monkeypatch.setattr(request.module, name, partial(proving, solver))
    yield
    assert checked
