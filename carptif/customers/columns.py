"""Which column of a customer table is which."""

import re
from pathlib import Path

from carptif.model.errors import InputError, suggest
from carptif.scenario import Role

USUAL_NAMES: dict[Role, str] = {  # best first
    "lat": "lat latitude latitud breitengrad breite y northing north ycoord ycoordinate pointy hochwert",
    "lon": "lon lng long longitude longitud längengrad länge x easting east xcoord xcoordinate pointx rechtswert",
    "kg": "kg kgs kilograms kilos weightkg demandkg wastekg masskg gewichtkg weight demand waste mass gewicht",
    "litres": "litres liters litre liter volumel volumelitres volume binsize binvolume",
    "bins": "bins bincount numberofbins noofbins numbins nbins containers behälter",
    "seconds": "seconds serviceseconds servicetimes servicetimesec servicetimeseconds services servicetime service",
    "minutes": "minutes serviceminutes servicemin servicetimemin servicetimeminutes",
    "id": "id customerid uprn gid ref reference customerno customernumber objectid fid customer name",
    "street": "street streetname addrstreet road roadname strasse calle rua rue address adresse",
}


def find_columns(names: list[str], mapped: dict[Role, str]) -> dict[Role, int]:
    """The position of each role that has a column. Case, spaces and punctuation do not count."""
    plain = [_plain(name) for name in names]
    taken = {_plain(name) for name in mapped.values()}
    found = {}
    for role, usual in USUAL_NAMES.items():
        wanted = (
            [_plain(mapped[role])]
            if role in mapped
            else [name for name in usual.split() if name not in taken]
        )
        if matches := [plain.index(name) for name in wanted if name in plain]:
            found[role] = matches[0]
    if mapped.keys() & {"bins", "litres"} and "kg" not in mapped:
        found.pop("kg", None)
    return found


def check_columns(path: Path, names: list[str], mapped: dict[Role, str]) -> None:
    found, plain = find_columns(names, mapped), [_plain(name) for name in names]
    for role, name in mapped.items():
        if role not in found:
            raise InputError(f"{path}: there is no column '{name}' for {role}; {suggest(name, names)}")
    for position in found.values():
        if plain.count(plain[position]) > 1:
            raise InputError(f"{path}: two columns are called '{names[position]}'. Rename or remove one.")


def _plain(name: str) -> str:
    return re.sub(r"[\W_]|wgs.?84|\(deg(rees)?\)", "", name.casefold())
