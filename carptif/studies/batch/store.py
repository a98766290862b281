"""A batch's folder. A job is done once its ``result.json`` says so, which is written last."""

import hashlib
import json
from pathlib import Path
from typing import Any

from carptif.model.errors import InputError
from carptif.storage.changeover import write_together
from carptif.studies.batch.jobs import Job

FORMAT, VERSION = "carptif-result", 1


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
    texts = {}
    if plan is not None:
        texts["plan.json"] = plan
        record["plan_sha256"] = hashlib.sha256(plan.encode()).hexdigest()
    texts["result.json"] = json.dumps(record, indent=1, default=str) + "\n"
    write_together(folder / "jobs" / job.id, texts)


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
