"""Places that a batch downloads: each once, however many jobs and workers there are."""

from collections import defaultdict
from typing import TYPE_CHECKING

from carptif.inputs import kind_of
from carptif.model.errors import InputError
from carptif.scenario import read_scenario
from carptif.studies.batch.jobs import Job

if TYPE_CHECKING:
    from carptif.osm.data import Streets

Sites = list[tuple[float, float]]


def place_of(job: Job) -> tuple[str, Sites] | None:
    """The place that a job names, if any, with its depot and facilities."""
    try:
        if kind_of(job.files["input"]) != "scenario":
            return None
        scenario = read_scenario(job.files["input"], job.options)
    except InputError:
        return None  # the job itself will say why
    is_downloaded = scenario.place is not None and scenario.streets is None
    return (str(scenario.place), scenario.places) if is_downloaded else None


def download_places(jobs: list[Job]) -> dict[str, "Streets | InputError"]:
    """By the job's id. A download covers the sites of all the jobs that share it."""
    sharing, sites = defaultdict(list), defaultdict[str, Sites](list)
    for job in jobs:
        if named := place_of(job):
            sharing[named[0]].append(job.id)
            sites[named[0]] += named[1]
    found: dict[str, Streets | InputError] = {}
    for place, ids in sharing.items():
        from carptif.osm.download import download

        try:
            found |= dict.fromkeys(ids, download(place, sites[place]))
        except InputError as error:
            found |= dict.fromkeys(ids, error)
    return found
