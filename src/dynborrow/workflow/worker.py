"""A process that runs one job after another, so that numpy and matplotlib are imported once.

Orders come as JSON lines on standard input, and each gets one JSON line in reply.
"""

import json
import os
import queue
import signal
import sys
import threading
import traceback
from pathlib import Path

from dynborrow.workflow.failures import noted
from dynborrow.workflow.job import execute


def take_standard_input() -> int:
    """Standard input under a new descriptor. On Windows, a wait on the old one blocks imports."""
    descriptor = os.dup(0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return descriptor


def _listen(descriptor: int, orders: "queue.SimpleQueue[bytes]") -> None:
    for line in os.fdopen(descriptor, "rb"):
        orders.put(line)
    # Snakemake has gone. A job that outlived it could write into the next run.
    os._exit(0)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(take_standard_input(), orders), daemon=True).start()
    while True:
        order = json.loads(orders.get())
        try:
            with noted(Path(), order["title"]):
                execute(order)
            error = None
        except Exception:
            error = traceback.format_exc()
        sys.stdout.flush()
        print(json.dumps(error), file=replies, flush=True)


if __name__ == "__main__":
    serve()
