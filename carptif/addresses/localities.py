"""Where a map's places and postcodes lie, to tell two streets of one name apart."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from carptif.addresses.names import Words
from carptif.addresses.parse import Address
from carptif.addresses.tokens import district_of, words_of
from carptif.addresses.vocabulary import ARTICLES, COMMON, MEANINGS, fold, folded
from carptif.model.customer import Point
from carptif.model.geometry import in_metres
from carptif.model.placement import Locality

Places = NDArray[np.float64]
"""Points in metres."""
Key = TypeVar("Key", bound=Hashable)
Verdict = Literal["agrees", "", "unknown", "differs", "elsewhere"]

CELL = 0.001  # degrees; one point in each stands for the rest
APART = 500  # metres between two streets of one name
MARGIN = 200  # metres, for the cells, and for houses that have no tags
QUALIFIERS = folded("qualifiers") | COMMON | ARTICLES
SAINTS = {"st", "ste", *MEANINGS["st"], *MEANINGS["ste"]}
RIVALS = {"village": ("village", "town")}  # a village in the way does not end a town


def place_key(words: Words) -> str:
    """Cut a place's name after its first word of its own, so that Lauf is Lauf an der Pegnitz."""
    end = next((at for at, word in enumerate(words, 1) if word not in QUALIFIERS), len(words))
    return "".join(word for word in words[:end] if word not in SAINTS)


@lru_cache(1 << 14)
def key_of_place(name: str) -> str:
    return place_key(words_of(name))


def thinned(localities: Iterable[tuple[str, str, Point]]) -> tuple[Locality, ...]:
    """Gather triples of a kind, a name and a point, keeping one point in each cell."""
    cells = defaultdict[tuple[str, str], dict[tuple[int, int], Point]](dict)
    for kind, name, point in localities:
        if name:
            cells[kind, name].setdefault((int(point[0] / CELL), int(point[1] / CELL)), point)
    return tuple(Locality(kind, name, tuple(own.values())) for (kind, name), own in cells.items())


def far_apart(places: Places) -> NDArray[np.int64]:
    """Number the groups of places that lie `APART` from each other."""
    if np.hypot(*np.ptp(places, axis=0)) <= APART:
        return np.zeros(len(places), np.int64)
    cells, cell_of = np.unique(np.round(places / 50), axis=0, return_inverse=True)
    pairs = KDTree(50 * cells).query_pairs(APART, output_type="ndarray")
    near = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(cells),) * 2)
    return connected_components(near, directed=False)[1][cell_of.ravel()].astype(np.int64)


class Localities:
    """A street lies in a place, or has a postcode, unless another of that kind is clearly nearer to it."""

    def __init__(self, localities: Iterable[Locality], origin: Point) -> None:
        self.origin = origin
        self._points = defaultdict[tuple[str, str], list[Point]](list)  # with no key, all of that kind
        self._labels = defaultdict[str, list[str]](list)
        for kind, name, points in localities:
            for key in self._keys(kind, name):
                self._points[key] += points
                self._points[key[0], ""] += points
            self._labels[kind] += [name] * len(points)
        self._trees, self._metres = dict[tuple[str, str], KDTree](), dict[Hashable, float]()

    def is_place(self, words: Words) -> bool:
        key = place_key(words)
        return bool(key) and any((kind, key) in self._points for kind in ("city", "village", "town"))

    def choose(self, address: Address, streets: Mapping[Key, Places]) -> list[Key]:
        """Keep those of some streets that lie where the address says. A part that fits none rules out none."""
        left = list(streets)
        for key in self._evidence(address) if len(left) > 1 else ():
            left = [one for one in left if self._lies_in(key, one, streets[one])] or left
        return left

    def verdict(self, address: Address, street: Hashable, places: Places) -> Verdict:
        """Tell whether a street lies where the address says, as far as the map's own addresses show.

        A place may be "unknown" to the map. The address "differs" if only one of its place and its postcode fits.
        """
        said = {"district": [district_of(address.postcode)], "city": list(map(key_of_place, address.places))}
        fits = {}
        for kind, keys in said.items():
            if any(keys) and (kind, "") in self._points and self._away((kind, ""), street, places) <= APART:
                known = [(kind, key) for key in keys if key and (kind, key) in self._points]
                if known or kind == "district":
                    fits[kind] = any(self._lies_in(key, street, places) for key in known)
                elif not any(self.is_place((key,)) for key in keys) and not fits:
                    return "unknown"
        if all(fits.values()):
            return "agrees" if "district" in fits else ""
        return "differs" if any(fits.values()) else "elsewhere"

    def describe(self, places: Places) -> str:
        """Name the postcode and the place that a street lies nearest to."""
        found = []
        for kinds in ["postcode"], ["city", "village", "town"]:
            for kind in (kind for kind in kinds if (kind, "") in self._points):
                away, nearest = self._tree((kind, "")).query(places)
                if away.min() <= (MARGIN if kind in ("postcode", "city") else 4 * APART):
                    found.append(self._labels[kind][nearest[away.argmin()]])
                    break
        return " ".join(found)

    def _keys(self, kind: str, name: str) -> Sequence[tuple[str, str]]:
        if kind == "postcode":
            return (kind, fold(name).lstrip("0") or "0"), ("district", district_of(name) or "0")
        return [(kind, key_of_place(name) or name)]

    def _evidence(self, address: Address) -> Iterator[tuple[str, str]]:
        """List what the map knows of an address, the surest first."""
        codes = self._keys("postcode", address.postcode) if address.postcode else ()
        places = [
            (kind, key_of_place(name)) for kind in ("city", "village", "town") for name in address.places
        ]
        return (key for key in (*codes, *places) if key[1] and key in self._points)

    def _lies_in(self, key: tuple[str, str], street: Hashable, places: Places) -> bool:
        rivals = ((kind, "") for kind in RIVALS.get(key[0], key[:1]))
        nearest = min(self._away(one, street, places) for one in rivals if one in self._points)
        return self._away(key, street, places) <= 1.5 * nearest + MARGIN

    def _away(self, key: tuple[str, str], street: Hashable, places: Places) -> float:
        if (key, street) not in self._metres:
            self._metres[key, street] = float(self._tree(key).query(places)[0].min())
        return self._metres[key, street]

    def _tree(self, key: tuple[str, str]) -> KDTree:
        if key not in self._trees:
            self._trees[key] = KDTree(in_metres(self._points[key], self.origin))
        return self._trees[key]
