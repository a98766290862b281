"""A batch's folder. A job is done once its ``result.json`` says so, which is written last."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from carptif.formats.files import cannot_write, make_folder, write_text
from carptif.model.errors import InputError
from carptif.studies.batch.jobs import Job

FORMAT, VERSION = "carptif-result", 1


@contextmanager
def sole_use(folder: Path) -> Iterator[None]:
    """The system drops this lock when the process ends, however it ends."""
    make_folder(folder)
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder}: another batch is running here. Wait for it, or choose another folder."
        ) from None
    except OSError as error:
        raise cannot_write(folder, error) from None
    try:
        for draft in (
            *folder.glob(".draft-*"),
            *folder.glob("jobs/*/.draft-*"),
        ):  # from a run that was killed
            draft.unlink()
        yield
    finally:
        lock.release()


def plan_name(job: Job) -> str:
    return f"jobs/{job.id}/plan.json"


def save_result(folder: Path, job: Job, result: dict[str, Any], plan: str | None) -> None:
    record = {
        "format": FORMAT,
        "version": VERSION,
        "instance": job.instance,
        "settings": job.settings,
        "result": result,
    }
    if plan is not None:
        write_text(folder / plan_name(job), plan)
        record["plan_sha256"] = hashlib.sha256(plan.encode()).hexdigest()
    write_text(folder / "jobs" / job.id / "result.json", json.dumps(record, indent=1, default=str) + "\n")


def finished_result(folder: Path, job: Job) -> dict[str, Any] | None:
    """The job's result, unless it is missing, failed, or has lost its plan."""
    path = folder / "jobs" / job.id / "result.json"
    try:
        record = json.loads(path.read_bytes())
        number, digest = record["version"], hashlib.sha256((folder / plan_name(job)).read_bytes()).hexdigest()
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if number != VERSION:
        raise InputError(f"{path}: result format version {number} is unknown. Upgrade carptif.")
    return record.get("result") if record.get("plan_sha256") == digest else None
