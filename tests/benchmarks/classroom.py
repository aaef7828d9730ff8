"""A class on one server, over loopback: some visitors train without a pause while the others edit v in Sweep.

Run `python tests/benchmarks/classroom.py`. Visitors speak Streamlit's own protocol and poll as a browser
does, since thirty browsers would take the cores from the server. Each trainer leaves after five runs, and a
new one comes.
"""

import asyncio
import random
import sys
import tempfile
import time
from itertools import takewhile
from pathlib import Path

import click
import numpy as np
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

from wwsvm_core.support.locations import APP_SCRIPT

sys.path.insert(0, str(Path(__file__).parents[1]))
from serving import running_app, server_process

SAMPLES = ("letter", "satimage", "dna", "digits", "synthetic")
THINKING_SECONDS = (1, 5)
PICTURE_BYTES = 10_000


class Visitor:
    def __init__(self, socket, page, errors):
        self.socket, self.page, self.page_hash, self.errors = socket, page, "", errors
        self.widgets, self.values, self.pictures, self.polling, self.won = {}, {}, set(), None, False

    async def rerun(self, press=None, fragment=""):
        """Send what a browser would, and read until the page is drawn."""
        request = BackMsg()
        state = request.rerun_script
        state.page_name, state.fragment_id, state.is_auto_rerun = self.page, fragment, bool(fragment)
        state.page_script_hash = self.page_hash
        for label, text in self.values.items():
            state.widget_states.widgets.add(id=self.widgets[label], string_value=text)
        if press:
            state.widget_states.widgets.add(id=self.widgets[press], trigger_value=True)
        await self.socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(), 60))
            self._read(message)
            if message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                self.polling = None  # The job has ended, and the whole page is drawn again.
            elif message.HasField("script_finished"):
                return

    def _read(self, message):
        if message.delta.new_element.ByteSize() >= PICTURE_BYTES:
            self.pictures.add(message.hash)
        if message.HasField("navigation"):
            self.page_hash = message.navigation.page_script_hash
        elif message.HasField("auto_rerun"):
            self.polling = message.auto_rerun
        elif kind := message.delta.new_element.WhichOneof("type"):
            element = getattr(message.delta.new_element, kind)
            if kind in ("text_input", "selectbox", "button"):
                self.widgets[element.label] = element.id
            elif kind == "exception" or (kind == "alert" and element.format == Alert.ERROR):
                self.errors.append(str(element))
            elif kind == "alert" and element.format == Alert.SUCCESS:
                self.won = True


async def run_class(address, visitors, trainers, runs):
    stream, server = address.replace("http", "ws") + "/_stcore/stream", server_process(address)
    errors, edits, memory = [], [], []

    async def edit(chance):
        async with connect(stream, max_size=None, proxy=None) as socket:
            visitor = Visitor(socket, "", errors)
            await visitor.rerun()
            while len(memory) < runs:
                await asyncio.sleep(chance.uniform(*THINKING_SECONDS))
                visitor.values["v"] = ", ".join(f"{chance.uniform(-1, 3):.2f}" for _ in range(10))
                known, started = len(visitor.pictures), time.perf_counter()
                await visitor.rerun()
                edits.append(time.perf_counter() - started)
                assert len(visitor.pictures) > known, "The edit drew no new picture."

    async def train():
        while len(memory) < runs:
            async with connect(stream, max_size=None, proxy=None) as socket:
                visitor = Visitor(socket, "train", errors)
                await visitor.rerun()
                for sample in takewhile(lambda _: len(memory) < runs, SAMPLES):
                    visitor.values["Data set"] = sample
                    await visitor.rerun()
                    visitor.won = False
                    await visitor.rerun(press="Start")
                    while poll := visitor.polling:
                        await asyncio.sleep(poll.interval)
                        await visitor.rerun(fragment=poll.fragment_id)
                    assert visitor.won, f"A run on {sample} ended without a verdict."
                    memory.append(server.memory_info().rss / 1e6)

    editors = (edit(random.Random(seed)) for seed in range(visitors - trainers))
    await asyncio.gather(*editors, *(train() for _ in range(trainers)))
    return errors, edits, memory[:runs]


@click.command(help=__doc__)
@click.option("--visitors", default=30, show_default=True)
@click.option("--trainers", default=5, show_default=True)
@click.option("--runs", default=200, show_default=True)
def main(visitors, trainers, runs):
    with tempfile.TemporaryDirectory() as folder, running_app(APP_SCRIPT, Path(folder) / "log") as address:
        started = time.monotonic()
        errors, edits, memory = asyncio.run(run_class(address, visitors, trainers, runs))
        errors += (Path(folder) / "log").read_text().split("Traceback")[1:]
    print(f"{runs} runs and {len(edits):,} edits in {time.monotonic() - started:.0f} s", *errors, sep="\n")
    print(f"Errors: {len(errors)}")
    print(
        "An edit, s: median {:.2f}, 95th percentile {:.2f}, slowest {:.2f}".format(
            *np.percentile(edits, [50, 95, 100])
        )
    )
    print(
        "Server memory, peak MB in each fifth of the runs:",
        *(f"{max(part):.0f}" for part in np.array_split(memory, 5)),
    )


if __name__ == "__main__":
    main()
