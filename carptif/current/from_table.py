"""A table of rounds: by a customer's id, else by its place, else by its address or the name of a street."""

from collections.abc import Mapping

from carptif.current.columns import Row
from carptif.current.listed import Listing, Place
from carptif.current.listed_customers import ListedCustomers
from carptif.current.listed_streets import ListedStreets
from carptif.formats.quantities import parse_number
from carptif.formats.times_of_day import parse_time
from carptif.model.current import Order
from carptif.model.errors import InputError


def read_table(listing: Listing, rows: list[Row], addresses: Mapping[str, tuple[str, str]]) -> Order:
    """Cast the rows' votes, and return how much of the order they give."""
    problem = listing.problem
    customers, streets = ListedCustomers(problem, listing.customers()), ListedStreets(listing, addresses)
    for row in rows:
        rounds, found = listing.rounds_in(row), customers.in_row(row)
        is_collected = found is not None and found.passes[0] < len(problem.tasks)
        if not rounds:
            if is_collected or not (found or row.text("id")):  # else it is unserved, then as now
                listing.unmatched.append(
                    f"{row.where} names no {'day' if listing.rounds.has_only_days else 'round'}."
                )
            continue
        if found:
            listing.vote_for(found, rounds, _place(row))
        elif row.text("street"):
            is_collected = streets.add(row, rounds, _place(row)) and not (
                row.text("id") and customers.have_ids
            )
        listing.matched += is_collected
        if not is_collected:
            listing.unmatched.append(f"{row.where}: {_not_found(row, streets)}")
    streets.vote()
    return "of tasks" if any(row.text("order") for row in rows) else "rough"


def _not_found(row: Row, streets: ListedStreets) -> str:
    if row.text("id"):
        return f"no customer {row.text('id')} is collected."
    if not row.text("street"):
        at = f"at {row.text('lat')},{row.text('lon')}"
        return f"no customer is collected {at}." if row.text("lat") else "it names no customer and no street."
    place = f" in {row.text('place')}" if row.text("place") else ""
    return f"no street '{row.text('street')}'{place} is collected.{streets.hint_for(row)}"


def _place(row: Row) -> Place:
    """Read its trip, and then its place in the order; nothing if the row does not say."""
    try:
        trip = parse_number(row.cells["trip"], None) if row.text("trip") else 0
        if row.text("order"):
            return trip, parse_number(row.cells["order"], None)
        return (trip, parse_time(row.cells["clock"])) if row.text("clock") else ()
    except ValueError as error:
        raise InputError(f"{row.where}: its order cannot be read: {error}.") from None
