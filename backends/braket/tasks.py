"""A job's life: sending its tasks at most once each, following them, and reading their results."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from qcomp import progress
from qcomp.diagnostics import QcompError
from qcomp.result import Result

from .records import ENDED, NOT_SENT, REFUSED, UNCONFIRMED, Job, Task
from .service import Service, ServiceError

_FIRST_POLL_SECONDS, _SLOWEST_POLL_SECONDS = 0.2, 15
_CLOCK_ERROR = timedelta(days=1)
# AWS does not say how long it remembers a client token, so an old one is never sent again.
_TOKEN_LIFE = timedelta(hours=1)


def create_request(job: Job, task: Task) -> dict[str, Any]:
    return {
        "deviceArn": job.device_arn,
        "shots": job.shots * len(task.runs),
        "outputS3Bucket": task.bucket,
        "outputS3KeyPrefix": task.prefix,
        "clientToken": task.token,
        "action": task.action,
    }


class Follower:
    """Each change to a task is saved before the next step is taken."""

    def __init__(self, job: Job, service: Service) -> None:
        self._job, self._service = job, service
        self._latest: dict[str, dict[str, Any]] = {}

    def send(self) -> None:
        with self._leaving_directions():
            for task in self._job.tasks:
                self._create(task)

    def status(self) -> dict[str, Any]:
        for task in self._job.tasks:
            self._refresh(task)
        return self._job.summary(self._place)

    def cancel(self) -> dict[str, Any]:
        self.status()
        running = [task.arn for task in self._job.tasks if task.arn and task.state not in ENDED]
        if not running:
            raise QcompError(f"job {self._job.id} has nothing to cancel: it is {self._job.state}")
        for arn in running:
            self._service.cancel_task(arn)
        return self.status()

    def results(self) -> list[tuple[Mapping[str, float], Result]]:
        """Of the runs that succeeded. The others are reported, and none at all is an error."""
        with self._leaving_directions():
            self._wait()
            found: list[tuple[Mapping[str, float], Result]] = []
            faults = []
            for task in self._job.tasks:
                for run, reply in zip(task.runs, self._replies(task), strict=True):
                    if isinstance(reply, str):
                        faults.append(f"{run.inputs}: {reply}" if run.inputs else reply)
                    else:
                        found.append((run.inputs, run.readout.decode(reply, self._job.shots)))
        if not found:
            hint = "qcomp never sends a task again by itself: repeat the run to try once more"
            raise QcompError(faults[0], hint=hint, notes=tuple(faults[1:4]))
        for fault in faults:
            progress.notice(f"no result for {fault}")
        return found

    @contextmanager
    def _leaving_directions(self) -> Iterator[None]:
        try:
            yield
        except (KeyboardInterrupt, ServiceError):
            if any(task.state not in (NOT_SENT, REFUSED) for task in self._job.tasks):
                job = self._job.id
                progress.notice(
                    f"job {job} is kept, and may be running: do not send it again. "
                    f"Use `qcomp jobs result {job}` or `qcomp jobs cancel {job}`"
                )
            raise

    def _create(self, task: Task) -> None:
        is_first, task.state = task.state == NOT_SENT, UNCONFIRMED
        self._job.save()
        try:
            arn = self._service.create_task(create_request(self._job, task))
        except ServiceError as error:
            if error.is_refusal and is_first:
                task.state, task.failure, task.action = REFUSED, error.diagnostics[0].message, None
                self._job.save()
            raise
        self._adopt(task, arn)

    def _adopt(self, task: Task, arn: str) -> None:
        # Said first, so that the task is not lost even if the disk is full.
        progress.notice(f"job {self._job.id}: task {arn}")
        task.state, task.arn, task.action = "CREATED", arn, None
        self._job.save()

    def _refresh(self, task: Task) -> None:
        if task.state == UNCONFIRMED:
            self._recover(task)
        if task.arn and not (task.state in ENDED and task.arn in self._latest):
            reply = self._latest[task.arn] = self._service.task(task.arn)
            before = replace(task)
            task.state, task.failure = reply["status"], reply.get("failureReason")
            if task != before:
                self._job.save()

    def _recover(self, task: Task) -> None:
        since = (datetime.fromisoformat(self._job.created) - _CLOCK_ERROR).isoformat()
        try:
            arn = self._service.find_task(self._job.device_arn, task.prefix, since)
        except ServiceError as error:
            task.failure = error.diagnostics[0].message
            return
        if arn:
            self._adopt(task, arn)
        else:
            task.failure = "Braket lists no such task, so it seems never to have arrived"

    def _wait(self) -> None:
        self.status()
        is_recent = datetime.now(UTC) - datetime.fromisoformat(self._job.created) < _TOKEN_LIFE
        for task in self._job.tasks:
            if task.state == UNCONFIRMED and is_recent:
                progress.notice(
                    "repeating the request under its first token, which cannot bill twice"
                )
                self._create(task)
        pause, told = _FIRST_POLL_SECONDS, None
        while waiting := [task for task in self._job.tasks if task.arn and task.state not in ENDED]:
            place = self._place(waiting[0])
            news = waiting[0].state + (f", number {place} in the queue" if place else "")
            if news != told:
                progress.notice(f"job {self._job.id}: {news}")
            time.sleep(pause)
            pause, told = min(pause * 1.5, _SLOWEST_POLL_SECONDS), news
            for task in waiting:
                self._refresh(task)

    def _place(self, task: Task) -> str | None:
        position = self._latest.get(task.arn or "", {}).get("queueInfo", {}).get("position")
        return position if task.state == "QUEUED" and position != "None" else None

    def _replies(self, task: Task) -> list[dict[str, Any] | str]:
        """For each run, its measurements or why there are none."""
        fault = f"the task is {task.state}" + (f": {task.failure}" if task.failure else "")
        may_be_partial = task.state in ("FAILED", "CANCELLED") and len(task.runs) > 1
        if task.state != "COMPLETED" and not may_be_partial:
            return [fault] * len(task.runs)
        latest = self._latest[task.arn or ""]
        bucket, folder = latest["outputS3Bucket"], latest["outputS3Directory"]
        try:
            whole = self._service.read_json(bucket, f"{folder}/results.json")
            if len(task.runs) == 1:
                return [whole]
            return [self._in_set(bucket, folder, entry) for entry in whole["programResults"]]
        except ServiceError:
            if may_be_partial:
                return [fault] * len(task.runs)
            raise
        except (LookupError, TypeError) as error:
            raise QcompError(f"Braket's results cannot be read: {error!r}") from None

    def _in_set(self, bucket: str, folder: str, program: Any) -> dict[str, Any] | str:
        """A program set's results are a tree of files, each named from the folder of its parent."""
        if isinstance(program, str):
            key = f"{folder}/{program}"
            program, folder = self._service.read_json(bucket, key), key.rpartition("/")[0]
        reply = program["executableResults"][0]
        if isinstance(reply, str):
            reply = self._service.read_json(bucket, f"{folder}/{reply}")
        if reply.get("measurements") or reply.get("measurementProbabilities"):
            return dict(reply)
        return str(reply.get("failureMetadata", {}).get("failureReason", "the program did not run"))
