"""Each test has a process of its own, since a lifespan changes the whole of it."""

import os
import subprocess
import sys
from pathlib import Path

APP = Path(__file__).parents[2] / "app"
SERVER = """
import asyncio
import numpy, streamlit, threadpoolctl
from wwsvm_ui.visit import lifespan

async def serve(work):
    streamlit.config.set_option("server.headless", True)
    async with lifespan.lifespan(None):
        work()
"""


def test_libraries_keep_to_one_thread_from_the_start():
    script = """
def check():
    import scipy.linalg  # It brings a BLAS of its own.
    assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} <= {1}

threadpoolctl.threadpool_limits(2)
lifespan._warm_up = lambda: None
asyncio.run(serve(check))
"""
    subprocess.run([sys.executable, "-c", SERVER + script], cwd=APP, check=True)


def test_the_compiling_ends_with_a_server_that_is_killed(tmp_path):
    (tmp_path / "numba.py").write_text(
        "print('compiling', flush=True); import time; time.sleep(30); print('still')"
    )
    script = "import sys; asyncio.run(serve(sys.stdin.read))"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", SERVER + script], cwd=APP, env=environment, **pipes
    ) as server:
        assert server.stdout.readline().strip() == b"compiling"
        server.kill()
        server.wait()
        assert server.stdout.read() == b""  # It returns once no process holds the pipe.
