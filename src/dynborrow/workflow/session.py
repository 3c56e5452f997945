"""What the Snakefile does around its rules: lock the folder, run jobs, withdraw, log the run."""

import atexit
import os
import signal
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import BaseFileLock

from dynborrow.audit import manifest, runlog
from dynborrow.audit.files import discard, file_digest, value_digest
from dynborrow.audit.software import package_versions, source_digest
from dynborrow.workflow import locks
from dynborrow.workflow.catalogue import INDEX, Catalogue
from dynborrow.workflow.failures import noted
from dynborrow.workflow.job import SCRATCH
from dynborrow.workflow.pool import Pool
from dynborrow.workflow.request import Request
from dynborrow.workflow.worker import take_standard_input


class Session:
    """One reading of the Snakefile. On a cluster, each job reads it again."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self.request = Request.from_config(config)
        self.catalogue = Catalogue(self.request)
        self._workflow = workflow
        self._pool = Pool()
        self._lock: BaseFileLock | None = None
        atexit.register(self._pool.close)

    def open(self) -> list[str]:
        """Take the folder, once every rule file has been read. Returns the files to build."""
        with noted(self.request.work, "plan the jobs"):
            names = self.catalogue.deliveries()
            if self._workflow.is_main_process:
                self._take_folder(names)
        return [self.catalogue.receipt(name) for name in names]

    def perform(self, script: str, rule: Mapping[str, Any], **places: Any) -> None:
        """Run scripts/`script` for a job. `rule` is `locals()` of the rule's `run` block."""

        def paths(files: Any) -> list[str]:
            return [Path(f).as_posix() for f in ([files] if isinstance(files, str) else files)]

        patterns = self._workflow.get_rule(rule["rule"]).output
        subject = ", ".join(rule["wildcards"])
        self._pool.run(
            {
                "script": script,
                "rule": rule["rule"],
                "title": rule["rule"].replace("_", " ") + (f" ({subject})" if subject else ""),
                "inputs": {name: paths(files) for name, files in rule["input"].items()},
                "output": {name: paths(file)[0] for name, file in rule["output"].items()},
                "folders": [name for name, file in patterns.items() if file.is_directory],
                "params": dict(rule["params"].items()),
                "places": places,
            }
        )

    def settings_digests(self) -> dict[str, str]:
        """For each job of this run, by its first output: the digest of the params it must have."""
        jobs = (job for job in self._workflow.dag.jobs if job.output)
        return {
            Path(job.output[0]).as_posix(): value_digest(dict(job.params.items())) for job in jobs
        }

    def withdraw_stale(self) -> None:
        """Before the first job: take back each product that is about to be rebuilt.

        Then a run that fails or is killed cannot leave an old report that looks like its result.
        """
        due = {str(file) for job in self._workflow.dag.needrun_jobs() for file in job.output}
        with noted(self.request.work, "clear the old results"):
            for name in reversed(self.catalogue.deliveries()):
                if self.catalogue.receipt(name) in due:
                    discard(Path(self.catalogue.receipt(name)))
                    self.catalogue.delivery(name).withdraw(self._coming(name))

    def _coming(self, name: str) -> list[str]:
        """The files of a product whose names are known before it is built."""
        if name == INDEX:
            return ["index.html"]
        files = [Path(file) for file in self.catalogue.products[name].files()]
        names = (file.relative_to(files[0].parent).as_posix() for file in files if file.suffix)
        return [manifest.NAME, *names]

    def _take_folder(self, names: list[str]) -> None:
        if self.request.launched:
            threading.Thread(target=self._follow_launcher, daemon=True).start()
        self._lock = locks.acquire(self.request.work / locks.SNAKEMAKE)
        discard(SCRATCH)
        # The work folder may hold patients' rows.
        (self.request.work / ".gitignore").write_text("*\n")
        for name in names:
            self.catalogue.delivery(name).refuse_to_hold(self.catalogue.user_files())
            if not self.catalogue.delivery(name).is_intact():
                discard(Path(self.catalogue.receipt(name)))
        if not self._workflow.output_settings.dryrun:
            versions = {"dynborrow": package_versions()["dynborrow"], "source": source_digest()}
            runlog.append(Path(self.request.out), "started", versions)
            atexit.register(self._log_end, Path.cwd(), [name for name in names if name != INDEX])

    def _log_end(self, work: Path, names: list[str]) -> None:
        found = {name: self.catalogue.delivery(name).folder / manifest.NAME for name in names}
        done = [name for name in names if (work / self.catalogue.receipt(name)).exists()]
        with suppress(OSError):
            runlog.append(
                Path(self.request.out),
                "finished" if done == names else "unfinished",
                {"manifests": {name: file_digest(found[name]) for name in done}},
            )

    def _follow_launcher(self) -> None:
        """The launcher holds our standard input open. When it goes, the jobs stop."""
        was_interrupted = os.read(take_standard_input(), 1)
        self._pool.close()
        if not was_interrupted:
            signal.raise_signal(signal.SIGINT)
