import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from carptif.addresses.names import StreetNames
from carptif.addresses.numbers import members_of, plain_number
from carptif.addresses.parse import parse_address
from carptif.addresses.ranges import parse_ranges
from carptif.addresses.script import address_script
from tests.addresses.examples import PARTLY, STREETS, SURE, UNKNOWN

KNOWN = StreetNames(STREETS)


@pytest.mark.parametrize(("text", "street", "number"), SURE)
def test_an_address_is_read_in_any_order_and_spelling(text, street, number):
    found = parse_address(text, KNOWN)
    assert (found.streets, found.number, found.doubt) == ((street,), number, "")


@pytest.mark.parametrize(
    ("text", "unit", "places", "postcode"),
    [
        (
            "Mrs X, Flat 2, 12a Quarry Road, Maindee, Newport NP19 4AB",
            "Flat 2",
            ("Maindee", "Newport"),
            "NP19 4AB",
        ),
        ("91207 Lauf, Hauptstraße 12", "", ("Lauf",), "91207"),
        ("Hauptstraße 12 Whg. 3 91207 Lauf an der Pegnitz", "Whg. 3", ("Lauf an der Pegnitz",), "91207"),
        ("Kerkstraat 12, 1234 AB Amsterdam", "", ("Amsterdam",), "1234 AB"),
        ("Hauptstraße 1, 3100 St Pölten", "", ("St Pölten",), "3100"),
        ("Calle Mayor 5, 2º B, 28013 Madrid", "2º B", ("Madrid",), "28013"),
        ("Polna Łąka 9 m. 3, 00-950 Warszawa", "m. 3", ("Warszawa",), "00-950"),
    ],
)
def test_the_unit_the_place_and_the_postcode_are_separated(text, unit, places, postcode):
    found = parse_address(text, KNOWN)
    assert (found.unit, found.places, found.postcode) == (unit, places, postcode)


@pytest.mark.parametrize("text", PARTLY)
def test_a_street_that_is_only_part_of_an_address_is_doubted(text):
    found = parse_address(text, KNOWN, guess=True)
    assert (found.streets, found.doubt) == (("Quarry Road",), "part")


@pytest.mark.parametrize("text", UNKNOWN)
def test_a_street_that_the_map_lacks_is_not_taken_for_another(text):
    assert parse_address(text, KNOWN, guess=True).streets == ()


@pytest.mark.parametrize(
    ("text", "street"),
    [
        ("12 Quary Road", "Quarry Road"),
        ("12 Qaurry Rd Newtown", "Quarry Road"),
        ("Haupstraße 12, 91207 Lauf", "Hauptstraße"),
        ("Mickiewicza 12", "Adama Mickiewicza"),
        ("Mayor, 12", "Calle Mayor"),
    ],
)
def test_a_slip_is_found_only_on_request_and_is_doubted(text, street):
    found = parse_address(text, KNOWN, guess=True)
    assert (found.streets, found.number, found.doubt) == ((street,), "12", "spelling")
    assert parse_address(text, KNOWN).streets == ()


def test_an_abbreviation_with_two_meanings_names_both_streets():
    assert set(parse_address("1 Park Pl", KNOWN).streets) == {"Park Place", "Park Plaza"}


def test_a_maps_own_spellings_are_one_street_but_an_article_may_tell_two_apart():
    known = StreetNames(["Langenloiser Str.", "Langenloiserstraße", "Rua Paz", "Rua da Paz"])
    assert known.street_of("Langenloiser Str.") == "Langenloiserstraße"
    assert [parse_address(name, known).streets for name in ("R. Paz", "R. da Paz")] == [
        ("Rua Paz",),
        ("Rua da Paz",),
    ]


@pytest.mark.parametrize(
    ("number", "members"),
    [
        ("8;10", "8 10"),
        ("2 - 6", "2 4 6"),
        ("9-11", "9 11"),
        ("5-7A", "5 7a"),
        ("3-6", "3 4 5 6"),
        ("10a-c", "10a 10b 10c"),
        ("53/54", "53 54"),
        ("9/3", "9"),
        ("12-2", "12"),
    ],
)
def test_a_building_may_have_several_numbers(number, members):
    assert members_of(plain_number(number)) == tuple(members.split())


ODD, EVEN = range(1, 31, 2), range(0, 31, 2)


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("", range(31)),
        ("1-7", range(1, 8)),
        ("7 – 1", range(1, 8)),
        ("(1-7 odd)", [1, 3, 5, 7]),
        ("odd 1 to 9", [1, 3, 5, 7, 9]),
        ("evens only", EVEN),
        ("9 - end", range(9, 31)),
        ("28+", [28, 29, 30]),
        ("ab 12", range(12, 31)),
        ("bis 3", range(4)),
        ("ungerade ab 25", [25, 27, 29]),
        ("von 2 bis 6 gerade", [2, 4, 6]),
        ("Nr. 1-3 ung., 4-8 ger.", [1, 3, 4, 6, 8]),
        ("odd 1-3, 9-11, even 20 onwards", [1, 3, 9, 11, *range(20, 31, 2)]),
        ("1, 3 & 7a", [1, 3, 7]),
        ("du 2 au 6 côté pair", [2, 4, 6]),
        ("à partir du 29", [29, 30]),
        ("del 1 al 5 impares", [1, 3, 5]),
        ("2 a 4", [2, 3, 4]),
        ("oneven 1 t/m 5", [1, 3, 5]),
        ("od 28 do końca", [28, 29, 30]),
        ("nieparzyste", ODD),
        ("1-5 except 3", [1, 2, 4, 5]),
        ("außer 1-29", [0, 30]),
    ],
)
def test_ranges(text, numbers):
    found = parse_ranges(text)
    assert ([value for value in range(31) if found.fit(value)], found.unread) == (list(numbers), ())


def test_of_two_ranges_each_is_for_its_own_side_and_other_words_are_reported():
    odd, even = parse_ranges("1-7"), parse_ranges("2-8")
    assert [odd.fit(value) > even.fit(value) for value in (2, 3, 4, 5)] == [False, True, False, True]
    assert parse_ranges("(north of the bridge)").unread == ("north", "bridge")


PIECES = st.sampled_from(
    [*" ".join(text for text, *_ in SURE).split(), ",", "(", ")", "-", "/", "9" * 5000, "²", "٣"]
)


@given(st.lists(PIECES, max_size=8).map(" ".join) | st.text(max_size=30))
def test_any_text_is_read_without_failing(text):
    found = parse_address(text, KNOWN, guess=True)
    assert set(found.streets) <= set(STREETS)
    assert all(one.first <= one.last for one in parse_ranges(text).ranges)


def test_a_page_reads_addresses_as_python_does(browser):
    rng, words = random.Random(1), [*" ".join(text for text, *_ in SURE).split(), ",", ",", "("]
    shuffled = [" ".join(rng.choices(words, k=rng.randint(1, 5))) for _ in range(1000)]
    shuffled += [f"{rng.choice(words)} {rng.choice(SURE)[0]} {rng.choice(words)}" for _ in range(2000)]
    texts = [*(text for text, *_ in SURE), *PARTLY, *UNKNOWN, "1 Park Pl", *shuffled]
    page = browser.new_page()
    page.add_script_tag(content=address_script())
    found = page.evaluate(
        f"(() => {{ const known = new StreetNames({json.dumps(STREETS)});"
        f"return {json.dumps(texts)}.map((text) => parseAddress(text, known)); }})()"
    )
    page.close()
    for text, theirs in zip(texts, found, strict=True):
        ours = parse_address(text, KNOWN)
        assert (text, list(ours.streets), ours.number, bool(ours.doubt)) == (
            text,
            theirs["streets"],
            plain_number(theirs["number"]),
            theirs["isDoubtful"],
        )
