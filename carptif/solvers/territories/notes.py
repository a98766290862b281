"""Warnings that say where tidiness had to give way, and what would bring it back."""

ADD_A_TRUCK = "with --objective cost, which may add a truck"


def about_outposts(fleet: int, parted: int) -> str:
    return (
        f"To do with {fleet} trucks, {parted} of them collect a second patch on the way to or from the tip. "
        f"For one patch each, plan {ADD_A_TRUCK}."
    )


def about_patchwork(fleet: int, *, held_by_initial: bool = False) -> str:
    limit = "the initial plan's trucks and hours" if held_by_initial else f"{fleet} trucks"
    return (
        f"No tidy territories were found within {limit}, so the trucks' streets may be mixed. "
        f"Plan for longer, or {'without --initial' if held_by_initial else ADD_A_TRUCK}."
    )
