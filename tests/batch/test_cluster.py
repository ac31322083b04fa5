import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from distributed import Client, LocalCluster

from vectorize.batch import cluster, running

LOOPBACK = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_kwargs": {"dashboard": False}}
# A worker without a nanny, so that it stays dead, with all its ports on loopback.
WORKER = """
import asyncio, sys
from distributed import Worker

async def serve():
    async with Worker(sys.argv[1], host="127.0.0.1", nthreads=1, dashboard_address="127.0.0.1:0") as worker:
        await worker.finished()

asyncio.run(serve())
"""


def test_a_cluster_that_loses_a_worker_gives_the_local_bytes(scan, run, contents, monkeypatch):
    for radius in range(8, 20):
        scan(f"s/{radius % 2}/{radius}.png", radius)
    scan("s/book.tif", 10, 20)
    assert run("s -o local")[0] == 0
    Path("elsewhere").mkdir()  # From here the images' paths lead nowhere.
    with ExitStack() as stack:
        local = stack.enter_context(LocalCluster(n_workers=0, dashboard_address="127.0.0.1:0", **LOOPBACK))
        command = [sys.executable, "-c", WORKER, local.scheduler_address]
        workers = [stack.enter_context(subprocess.Popen(command, cwd="elsewhere")) for _ in range(2)]
        for worker in workers:
            stack.callback(worker.kill)
        client = stack.enter_context(Client(local, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        write = running.write_atomically

        def write_and_kill(path, content):
            write(path, content)
            if len(contents("remote")) == 3:
                workers[0].kill()

        monkeypatch.setattr(running, "write_atomically", write_and_kill)
        assert run(f"s -o remote --scheduler {local.scheduler_address}")[0] == 0
        assert workers[0].wait(10) != 0
    assert contents("remote") == contents("local")
    assert len(contents("remote")) == 14


def test_a_lost_scheduler_is_one_line(scan):
    scan("a.png")
    with LocalCluster(n_workers=0, dashboard_address="127.0.0.1:0", **LOOPBACK) as local:
        command = [sys.executable, "-m", "vectorize", "trace", "a.png", "-o", "out", "--scheduler"]
        with subprocess.Popen([*command, local.scheduler_address], stderr=subprocess.PIPE, text=True) as client:
            while not local.scheduler.tasks and client.poll() is None:
                time.sleep(0.05)
            local.close()
            lines = client.stderr.read().splitlines()
    assert (client.returncode, len(lines)) == (2, 1), lines
    assert "lost the Dask scheduler" in lines[0]


def test_an_unreachable_scheduler_is_one_line(scan, run, monkeypatch):
    scan("a.png")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        code, (line,) = run(f"a.png -o out --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert (code, "cannot reach a Dask scheduler" in line) == (2, True)


def test_a_missing_extra_is_named(scan, run, monkeypatch):
    scan("a.png")
    monkeypatch.setitem(sys.modules, "distributed", None)
    code, (line,) = run("a.png -o out --scheduler unused")
    assert (code, "[cluster]" in line) == (2, True)
