"""The app on a free loopback port."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil

PATIENCE = int(os.environ.get("WWSVM_PATIENCE", 120))  # Seconds. A first visit may compile kernels.


@contextmanager
def running_app(script, log_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "streamlit", "run", str(script), f"--server.port={port}"]
    command += ["--server.address=127.0.0.1", "--server.headless=true", "--browser.gatherUsageStats=false"]
    with log_path.open("w") as log:
        process = subprocess.Popen(command, stdout=log, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + PATIENCE
        while True:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            assert process.poll() is None and time.monotonic() < deadline, log_path.read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def server_process(address):
    option = f"--server.port={address.rpartition(':')[2]}"
    return next(child for child in psutil.Process().children() if option in child.cmdline())
