import multiprocessing
import subprocess
import sys
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import corridor_mip as cm

POINTS = np.random.default_rng(3).random((300, 2))
OPTIONS = {"max_iterations": 6, "workers": 2, "seed": 5}


def outcome(**options):
    result = cm.solve(cm.TSP.from_points(POINTS), **OPTIONS | options)
    return result.solution, result.bound, [(e.source, e.objective) for e in result.history]


@pytest.fixture(scope="module")
def alone():
    return outcome()


@pytest.mark.slow
def test_solves_in_threads_do_not_disturb_each_other(alone):
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: outcome(), range(3))) == [alone] * 3


@pytest.mark.slow
def test_a_process_pool_gives_the_same_result(alone):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert outcome(executor=pool) == alone


def test_a_script_needs_no_main_guard(tmp_path, alone):
    np.save(tmp_path / "points.npy", POINTS)
    (tmp_path / "script.py").write_text(
        "import numpy, corridor_mip as cm\n"
        f"print(cm.solve(cm.TSP.from_points(numpy.load('points.npy')), **{OPTIONS}).solution)"
    )
    run = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (run.stdout, run.stderr) == (f"{alone[0]}\n", "")


def test_work_that_an_executor_loses_is_done_here(alone):
    class Broken(ThreadPoolExecutor):
        def submit(self, task):
            future = Future()
            future.set_exception(ConnectionError("gone"))
            return future

    with pytest.warns(UserWarning, match="executor failed.*gone"):
        assert outcome(executor=Broken()) == alone


@pytest.mark.slow
def test_a_dask_cluster_survives_the_loss_of_a_worker(alone):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, distributed.Client(cluster) as client:
        remote, killed = client.get_executor(), []

        class Fatal(ThreadPoolExecutor):
            """Kills a worker's process just after the fourth task has gone out."""

            submitted = 0

            def submit(self, task):
                future = remote.submit(task)
                self.submitted += 1
                if self.submitted == 4:
                    killed.append(next(iter(cluster.workers.values())).process.process)
                    killed[0]._process.kill()
                return future

        assert outcome(executor=Fatal()) == alone
        assert killed[0].exitcode not in (None, 0)
