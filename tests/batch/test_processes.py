import os

import pytest

from vectorize.batch.processes import ProcessPool, WorkerDiedError


def test_a_death_costs_one_call():
    pool = ProcessPool(2, 1)
    try:
        futures = [pool.submit(os._exit, 7) if n == 2 else pool.submit(pow, n, 2) for n in range(6)]
        with pytest.raises(WorkerDiedError, match="exit code 7"):
            futures.pop(2).result()
        assert [future.result() for future in futures] == [0, 1, 9, 16, 25]
        assert pool.submit(os.getenv, "OPENBLAS_NUM_THREADS").result() == "1"
    finally:
        pool.kill()
