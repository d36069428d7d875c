"""A job that hangs, dies or overreaches costs only itself."""

import os
import socket
import sys
import time

import pytest

from tests.conformance.workers import Limits, Lost, run_jobs


def run(*jobs, seconds=5.0, megabytes=4000):
    results = dict(run_jobs(lambda index: jobs[index](), range(len(jobs)), 2, Limits(seconds, megabytes)))
    return [results[index] for index in range(len(jobs))]


def spin():
    while True:
        pass


def test_jobs_that_spin_or_sleep_are_ended_and_the_rest_still_run():
    spun, slept, last = run(spin, lambda: time.sleep(60), lambda: "done", seconds=0.4)
    assert spun.reason == slept.reason == "over the time limit"
    assert last == "done"


def test_a_worker_that_dies_is_replaced():
    results = run(lambda: os._exit(7), lambda: os._exit(8), lambda: "done")
    assert results == [Lost("the worker died with status 7"), Lost("the worker died with status 8"), "done"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_memory_is_capped():
    def allocate():
        try:
            return len(bytes(5000 << 20))
        except MemoryError:
            return "refused"

    assert run(allocate) == ["refused"]


def test_the_network_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as server:

        def connect():
            try:
                with socket.socket() as client:
                    client.connect(server.getsockname())
            except OSError as error:
                return str(error)

        assert run(connect) == ["tests may not use the network"]
