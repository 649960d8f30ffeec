"""Imported by the process that daemons are forked from, so that each need not load it all again."""

import gc
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import uvicorn
from build import order
from daemons import Clock, Daemon, made
from killable import PLANT

from rollplan.daemon.logs import configure_logs

configure_logs(quiet=True)
with TemporaryDirectory() as folder:
    daemon = Daemon(
        replace(PLANT, orders=(order("A", "valve", 2, 2),)), Path(folder) / "plant.db", Clock()
    )
    daemon.post("/events", made(1, 1, "valve"))
    daemon.tick()
    uvicorn.Config(daemon.client.app, log_config=None, ws="none").load()
    daemon.service.close()
gc.freeze()  # Or a child's first collection would copy all of this process's memory.
