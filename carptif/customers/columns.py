"""Which columns of a customer table may have which role, going by their names."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

from carptif.formats.headings import heading_words, plain_heading
from carptif.formats.quantities import UNITS, Unit
from carptif.formats.tables import X, Y
from carptif.scenario import Role

USUAL_NAMES: dict[Role, str] = {  # best first
    "lat": "lat latitude latitud breitengrad breite y northing north ycoord ycoordinate pointy hochwert "
    "latitudine breedtegraad breedte geogrbreite szerokosc szerokoscgeograficzna breddegrad nord nordwert "
    "ykoordinate coordy coordenaday coordonneey gpslat gpslatitude",
    "lon": "lon lng long longitude longitud laengengrad laenge x easting east xcoord xcoordinate pointx rechtswert "
    "longitudine lengtegraad lengte geogrlaenge dlugosc dlugoscgeograficzna laengdegrad ost ostwert "
    "xkoordinate coordx coordenadax coordonneex gpslon gpslng gpslongitude",
    "coordinates": "latlon latlng latlong latitudelongitude lonlat lnglat longlat longitudelatitude xy wkt "
    "coordinates coords koordinaten coordonnees coordenadas coordinate coordinaten wspolrzedne gps gpscoordinates "
    "geopoint geopoint2d geometry geom thegeom shape point geolocation latitudlongitud position location",
    "kg": "kg kgs kilograms kilos weightkg demandkg wastekg masskg gewichtkg weight demand waste mass gewicht "
    "poids peso masse massa masa waga vikt vaegt vekt tonnes tonnen",
    "litres": "litres liters litre liter volumel volumelitres volume binsize binvolume litros litri litry volumen "
    "containersize containervolume behaeltergroesse behaeltervolumen inhoud volym contenance pojemnosc "
    "bintype containertype bindescription behaeltertyp behaelterart tonnengroesse typedebac "
    "tipodecontenedor bin container",
    "bins": "bins bincount numberofbins noofbins numbins nbins containers behaelter anzahlbehaelter behaelteranzahl "
    "bacs nombredebacs conteneurs contenedores contenitori cassonetti contentores bakken aantalcontainers pojemniki",
    "seconds": "seconds serviceseconds servicetimes servicetimesec servicetimeseconds services servicetime service "
    "stoptime dwelltime duration servicezeit standzeit dauer duree tempsdeservice duracion tiempodeservicio "
    "durata tempodiservizio duracao tempodeservico servicetijd duur",
    "minutes": "minutes serviceminutes servicemin servicetimemin servicetimeminutes minuten minutos minuti",
    "id": "id customerid uprn gid ref reference customerno customernumber objectid fid customer name kundennummer "
    "kundennr kunde klantnummer klant identifiant numeroclient client codigo codice cliente code nr nummer "
    "naam nom nombre nome",
    "street": "street streetname addrstreet road roadname strasse calle rua rue address adresse straat straatnaam "
    "strassenname via voie ulica gata vej direccion indirizzo morada endereco adres anschrift thoroughfare "
    "nomdelavoie nomvoie nomderue nombrecalle nazwaulicy",
    "window": "",  # never guessed, so that older files keep their meaning
    "earliest": "",
    "latest": "",
    "stream": "stream wastestream wastetype typeofwaste fraction fraktion abfallart flux fraccion frazione "
    "afvalstroom material",
    "frequency": "frequency freq visits visitsaweek visitsperweek collectionsaweek collectionsperweek timesaweek "
    "timesperweek collectionfrequency frequence frecuencia frequenza frequencia frequentie haeufigkeit",
    "day": "day days fixedday collectionday collectiondays binday weekday tag wochentag abfuhrtag jour dia giorno dag "
    "tage jours dias dagen dzien dni leerungstag abholtag ophaaldag inzameldag",
    "week": "week weeks wk woche semaine semana tydzien abfuhrwoche ophaalweek",
    "address": "address fulladdress adresse anschrift adres direccion indirizzo morada endereco address1 addressline1 "
    "addr addr1 adresse1 domicilio strassehausnummer strasseundhausnummer strassenr straatenhuisnummer",
    "number": "housenumber houseno housenr addrhousenumber streetnumber hausnummer hausnr huisnummer numero "
    "hnr huisnr streetno housenum buildingnumber buildingno propertynumber housenamenumber housenameornumber "
    "nrdomu numerdomu numerodevoie numerovoie",
    "suffix": "suffix numbersuffix housenumbersuffix zusatz hausnummerzusatz hausnummernzusatz hausnrzusatz "
    "toevoeging huisletter huisnummertoevoeging rep",
    "postcode": "postcode postalcode zip zipcode addrpostcode plz postleitzahl codepostal cp codigopostal "
    "kodpocztowy cap",
    "place": "town city village locality posttown addrcity place ort stadt ortsteil gemeinde ville commune localite "
    "localidad ciudad municipio poblacion plaats woonplaats miejscowosc miasto",
}
# In a plan for one day these mean nothing.
FOR_A_WEEK: tuple[Role, ...] = ("frequency", "day", "week")
# A heading has a role too if it has one of the first words, and otherwise only some of the second.
OF_A_HOME = (
    "prop property premise premises site customer cust household location loc service full postal line"
)
OF_A_VISIT = (
    "collection coll collect pickup pick up service bin refuse trash garbage waste of the name de du la des collecte "
    "ramassage recogida odbioru wywozu abfuhr leerung scheduled current regular"
)
PHRASES: dict[Role, tuple[str, str]] = {
    "lat": ("lat latitude northing y", f"{OF_A_HOME} gps geo address addr point coord"),
    "lon": ("lon lng long longitude easting x", f"{OF_A_HOME} gps geo address addr point coord"),
    "id": ("id uprn ref", f"{OF_A_HOME} address account"),
    "street": ("street road strasse", f"{OF_A_HOME} name address addr"),
    "address": ("address addr adresse", f"{OF_A_HOME} street collection pickup"),
    "postcode": ("postcode zip", f"{OF_A_HOME} code address addr"),
    "place": ("town city", f"{OF_A_HOME} name address addr"),
    "day": (
        "day days dow weekday tag jour jours dia dias dag dzien",
        f"{OF_A_VISIT} week semaine semana tygodnia",
    ),
    "week": ("week wk woche semaine semana tydzien", f"{OF_A_VISIT} no number nr cycle type letter"),
}
ADDRESS_LINE = re.compile(r"(address|addr|adresse)(line)?\d")
VAGUE_NUMBERS = ("number", "no", "nr", "nummer", "num", "n", "numer", "house")  # of a house, or of the row
SIZES_IF_SO = (
    "type",
    "typ",
    "art",
    "description",
    "bin",
    "container",
    "bac",
    "contenedor",
)  # ends of headings
WEIGHTS = (
    "weight",
    "wt",
    "wgt",
    "kg",
    "kgs",
    "gewicht",
    "poids",
    "peso",
    "masa",
    "waga",
    "tonnage",
    "tonnes",
    "lbs",
)
NOT_A_VISIT = (  # the weight of something else, or over a longer time
    "tare gross brutto tara max maximum min limit capacity vehicle truck axle class band total all sum empty "
    "year yearly annual annum pa yr ytd month monthly quarter jahr jahres monat an annuel mois ano anual mes jaar rok"
)
OF_AMOUNTS = "volume litres liters bin bins container containers size capacity sacks bags behaelter bac bacs"
# These may be of anything, so they count only where no other column gives the amount.
VAGUE = "amount quantity qty menge quantite cantidad quantita quantidade hoeveelheid ilosc"
COUNTS = "count anzahl aantal antal"  # of bins, as VAGUE names are too, beside a column of their size
TIMES = "time zeit temps tiempo tempo tijd czas"  # only with a unit
NUMERIC: tuple[Role, ...] = ("kg", "litres", "bins", "seconds", "minutes")
OWN_UNITS = {"kg": UNITS["kg"], "litres": UNITS["l"], "seconds": UNITS["s"], "minutes": UNITS["min"]}
ROLE_OF: dict[str, Role] = {"kg": "kg", "litres": "litres", "seconds": "seconds"}  # by dimension
GEOMETRY: dict[Role, str] = {"lon": X, "lat": Y}


class Column(NamedTuple):
    """`unit` is that of its bare numbers. A column that is `guessed` may turn out to hold something else."""

    position: int
    unit: Unit | None
    guessed: bool


def candidates(names: list[str], mapped: Mapping[Role, str]) -> dict[Role, list[Column]]:
    """For each role, the columns that may have it, best first. A role that is `mapped` to "" has none."""
    plain, split = [plain_heading(name) for name in names], [_without_unit(name) for name in names]
    mapped = {**mapped, **GEOMETRY} if GEOMETRY["lat"] in names else mapped
    free = [at for at, name in enumerate(plain) if name not in map(plain_heading, mapped.values())]
    found: dict[Role, list[Column]] = {}
    for role, usual in USUAL_NAMES.items():
        if role in mapped:
            positions = [at for at, name in enumerate(plain) if name and name == plain_heading(mapped[role])]
        else:
            positions = [at for name in usual.split() for at in free if plain[at] == name]
            positions += [at for at in free if _role_by_unit(*split[at]) == role and at not in positions]
            positions = positions or [at for at in free if is_phrase_for(role, names[at])]
        found[role] = [_column(at, role, plain[at], split[at][1], role not in mapped) for at in positions]
    if mapped.keys() & {"bins", "litres"} and "kg" not in mapped:
        found["kg"] = []
    if mapped.get("minutes") and "seconds" not in mapped:
        found["seconds"] = []
    if mapped.get("coordinates") and not mapped.get("lat"):
        found["lat"] = found["lon"] = []
    return found


def is_phrase_for(role: Role, name: str) -> bool:
    """Whether a heading like PROP_LAT or PickupDay means that role."""
    words, (own, others) = set(heading_words(name)), map(str.split, PHRASES.get(role, ("", "")))
    return not words.isdisjoint(own) and words <= {*own, *others}


def plain_weights(names: list[str]) -> list[Column]:
    """Find the columns that plainly hold one visit's weight, like "Avg weekly weight"."""
    found = []
    for at, words in enumerate(map(heading_words, names)):
        is_other = any(word.startswith(("jahres", "monats", "brutto", "leer")) for word in words)
        if _names_a_weight(words) and set(words).isdisjoint(NOT_A_VISIT.split()) and not is_other:
            units = (UNITS[word] for word in words if word in UNITS and UNITS[word].dimension == "kg")
            found.append(Column(at, next(units, OWN_UNITS["kg"]), guessed=True))
    return found


def may_be_amount(name: str, holds_numbers: bool) -> bool:
    """Whether a column may say how much there is to collect."""
    words = heading_words(name) or tuple(name.casefold().split())
    if plain_heading(name).endswith(("id", "day", "date", "no", "number")):
        return False
    has_word = not set(words).isdisjoint(OF_AMOUNTS.split())
    return (
        _names_a_weight(words)
        or has_word
        or (holds_numbers and not set(words).isdisjoint(f"waste {VAGUE}".split()))
    )


def _names_a_weight(words: tuple[str, ...]) -> bool:
    return any(word in WEIGHTS or word.endswith(("weight", "gewicht")) for word in words)


def last_resorts(names: list[str], role: Role) -> list[Column]:
    """Columns with vague names, for `role` "bins" beside a bin's size, or for "kg" with no amount at all."""
    words = (VAGUE if role == "kg" else f"{VAGUE} {COUNTS}").split()
    split = [_without_unit(name) for name in names]
    found = [at for at, (rest, unit) in enumerate(split) if rest in words and not (unit and role == "bins")]
    weighed = [
        at
        for at, (_, unit) in enumerate(split)
        if unit and unit.dimension != "seconds" and not re.search(r"[ _]\w$", names[at])  # not Zone L
    ]
    positions = found or (weighed if role == "kg" and len(weighed) == 1 else [])
    return [Column(at, split[at][1] or OWN_UNITS.get(role), guessed=True) for at in positions]


def header_rank(names: list[str], mapped: Mapping[Role, str]) -> int:
    """Rank a row as the headings; 0 unless they can place a customer. A title may say Location or Street."""
    found = candidates(names, mapped)
    has_street = found["coordinates"] or found["street"] or found["address"]
    sureness = 2 if found["lat"] and found["lon"] else int(bool(has_street))
    return sureness and len(found) * sureness + sum(map(bool, found.values()))


def has_coordinates(names: list[str], mapped: Mapping[Role, str]) -> bool:
    found = candidates(names, mapped)
    return bool((found["lat"] and found["lon"]) or found["coordinates"])


def with_units(names: list[str], row: list[Any]) -> list[str] | None:
    """The names with their units, if `row` holds those and no numbers."""
    cells = [unicodedata.normalize("NFKC", str(cell)).lower().strip("()[] ") for cell in row]
    units = [cell if cell in UNITS and UNITS[cell].dimension in ROLE_OF else "" for cell in cells]
    if not any(units) or any(re.search(r"\d", cell) for cell in cells if cell not in UNITS):
        return None
    is_new = [unit and not _without_unit(name)[1] for name, unit in zip(names, units, strict=True)]
    return [f"{name} ({unit})" if new else name for name, unit, new in zip(names, units, is_new, strict=True)]


def _without_unit(name: str) -> tuple[str, Unit | None]:
    """The plain name and the unit of one like "Weight (t)", "volume_m3" or "Gewicht in kg / Woche"."""
    text = re.sub(r"(/|\bper|\bpro|\bpar)\s*(week|wk|woche|semaine|stop|visit|bin)\b", "", name.casefold())
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text))
    unit = UNITS.get(words[-1]) if words and len(text) > 1 else None
    if unit is None or unit.dimension not in ROLE_OF:
        return plain_heading(text), None
    return plain_heading("".join(word for word in words[:-1] if word not in ("in", "en", "em"))), unit


def _role_by_unit(rest: str, unit: Unit | None) -> Role | None:
    if unit is None:
        return None
    is_time = unit.dimension == "seconds"
    usual = (
        f"{USUAL_NAMES['seconds']} {TIMES}"
        if is_time
        else f"{USUAL_NAMES['kg']} {USUAL_NAMES['litres']} {VAGUE}"
    )
    return ROLE_OF[unit.dimension] if rest in usual.split() or not (rest or is_time) else None


def _column(position: int, role: Role, plain: str, unit: Unit | None, guessed: bool) -> Column:
    """A name that is, or has, a unit leaves no doubt."""
    own = OWN_UNITS.get(role)
    unit = unit if unit and own and unit.dimension == own.dimension else None
    return Column(position, unit or own, guessed and unit is None and plain != role)
