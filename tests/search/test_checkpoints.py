"""Nothing is lost when a search is killed, and nothing stale is used."""

import os
import signal
import threading

import numpy as np
import pytest

from samp import MaxIterations, Problem, SampError, load_network, solve
from samp.frequency.search import engine
from tests.forking import FORKS
from tests.networks import random_network
from tests.running import ROOT

SEARCH = {"tabu": {"iterations": 60}, "guided": {"restarts": 2}}


def problem(method="tabu", seed=2, **settings):
    network = random_network(seed, 50, 16, 25, 5, most=12, trips=4)
    return Problem(network, {"search": SEARCH | {"method": method}, **settings}, threads=1)


def steps(result):
    return [(step["phase"], step["objective"]) for step in result.history]


def solve_and_die(method, path, after_saves, delay):
    """Dies by SIGKILL a moment after a given step, wherever that finds it."""
    engine.SAVE_EVERY_S = 0

    def stop(iteration, *_):
        if iteration >= after_saves:
            threading.Timer(delay, os.kill, (os.getpid(), signal.SIGKILL)).start()
        return False

    solve(problem(method), checkpoint=path, stop=stop)
    os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.parametrize("method", ["tabu", "guided"])
def test_kills_change_nothing(method, tmp_path, caplog):
    caplog.set_level("INFO", "samp")
    whole = solve(problem(method))
    rng = np.random.default_rng(0)
    for number in range(5):
        moment = int(rng.integers(1, len(whole.history) - 1)), rng.uniform(0, 0.01)
        child = FORKS.Process(
            target=solve_and_die, args=(method, path := tmp_path / f"{number}.json", *moment)
        )
        child.start()
        child.join()
        assert child.exitcode == -signal.SIGKILL
        resumed = solve(problem(method), checkpoint=path)
        assert f"Resuming from {path}" in caplog.text
        assert (resumed.fleet == whole.fleet).all()
        assert steps(resumed) == steps(whole)


@pytest.mark.parametrize(
    ("spoil", "other", "warning"),
    [
        (lambda text: text[: len(text) // 2], {}, "is damaged"),
        (lambda text: "", {}, "is damaged"),
        (lambda text: text.replace('"fleet": [', '"fleet": [1'), {}, "is damaged"),
        (str, {"seed": 3}, "is from other inputs or settings"),
        (str, {"limits": {"user_cost": "2%"}}, "is from other inputs or settings"),
    ],
)
def test_a_bad_checkpoint_is_set_aside_with_a_warning(spoil, other, warning, tmp_path, caplog):
    path = tmp_path / "checkpoint.json"
    stop = MaxIterations(8)
    solve(problem(), checkpoint=path, stop=MaxIterations(5))
    path.write_text(spoiled := spoil(path.read_text()))
    result = solve(problem(**other), checkpoint=path, stop=stop)
    assert warning in caplog.text
    assert steps(result) == steps(solve(problem(**other), stop=stop))
    assert (tmp_path / "checkpoint.unused.json").read_text() == spoiled


def test_format_1_still_opens(tmp_path, caplog):
    """The files in tests/data/format-1 are never to be regenerated."""
    caplog.set_level("INFO", "samp")
    stored = ROOT / "tests" / "data" / "format-1"
    (path := tmp_path / "checkpoint.json").write_bytes((stored / "checkpoint.json").read_bytes())
    network = load_network(stored / "network")
    assert network.fleet.tolist() == [6, 2, 6, 0]
    result = solve(
        Problem(network, {"search": {"method": "tabu"}, "limits": {"user_cost": "5%"}}),
        checkpoint=path,
    )
    assert "at iteration 3" in caplog.text
    assert result.gain > 0


@pytest.mark.parametrize("method", ["tabu", "guided"])
def test_a_search_that_found_no_plan_says_so_again(method, tmp_path):
    for _ in range(2):
        with pytest.raises(SampError, match="No plan was found"):
            solve(problem(method, limits={"user_cost": "-60%"}), checkpoint=tmp_path / "c.json")
