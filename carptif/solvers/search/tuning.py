"""How often each move is tried, and how far it looks. One set of numbers serves all problems."""

# An iteration is one ruin and recreate, one reshape and some rewires.
REWIRES = 12
REWIRED_NEAR = 8  # the rewires start at this many of the focus's nearest tasks

# A rewire draws a number below REWIRE_DRAWS. Where the move that it names does not apply, and between
# these bands, it swaps up to the next meeting.
REWIRE_DRAWS = 100
SWAP_ENDS_BELOW = 35  # for two trips
REVERSE_BELOW = 50  # within one trip
SWAP_SHORT_FROM = 75
PARTNERS = 14  # of a task's nearest may come to follow it, the nearer the likelier
HOPELESS_JOIN = 2  # temperatures; a new gap is not tried if it is this much over the two that it breaks
LONGEST_SHORT_SWAP = 3  # tasks
LONGEST_SWAP = 20  # tasks of ours, up to a meeting
MEETINGS_TRIED = 3

# A reshape draws a number below RESHAPE_DRAWS. Those before CUT_ROUTE that have no name cut a trip in two,
# and those after SWAP_TRIPS move a trip.
RESHAPE_DRAWS = 8
REVERSE_HEAD = 0
REVERSE_TAIL = 1
CUT_ROUTE = 4
SWAP_TRIPS = 5

# Ruin. Twice the first plus the second must stay under the state's MOST_REMOVED.
MEAN_REMOVED = 7
LONGEST_STRING = 10

# Recreate draws an order in Christiaens and Vanden Berghe's proportions, 4:4:2:1. The last is nearest first.
ORDER_DRAWS = 11
AT_RANDOM_BELOW = 4
HEAVIEST_BELOW = 8
FARTHEST_BELOW = 10
NEIGHBOURS_TRIED = 10  # placed tasks to go beside; more if none of their trips has room
TRIP_ENDS_TRIED = 4
SHORT_TRIP = 60  # tasks; the ends of longer trips are tried less often
BLINK = 100  # one better place in this many is overlooked

# With a fleet.
REFIT_DRAWS = 4  # one iteration in this many tries another kind of truck
KIND_BLINK = 4  # one kind in this many is overlooked for a new route
PLACES_AFIELD = 300  # tried for a task that would break a limit beside its neighbours
MOST_HOPE = 2  # temperatures; what a move may gain in waits, or on another table than the main kind's

# In a week.
# A ruin draws a number below PATTERN_DRAWS. Above these bands, its visits keep their patterns.
PATTERN_DRAWS = 10
LOOSEN_BELOW = 4
REDRAW_BELOW = 7
OFFERS = 1.5  # an empty trip is offered in this many ruins in as many as a trip has tasks
LEEWAY = 0.01  # of a day's time; it may miss its share by this much for nothing
FAR_OUT = 0.03  # and this much beyond that, a unit of time that a move adds to it counts double
# In a record, each unit beyond the leeway costs UNEVEN, and the heaviest day's HEAVIEST over its share. Twice the first
# plus the second must stay under 1, or idle driving on a light day would pay.
UNEVEN, HEAVIEST = 0.2, 0.55

# In replanning.
DAY_WEIGHT = 3.0  # a household that changes its day counts as so many that change only their truck

# Acceptance.
HOPELESS_PRICE = 8  # temperatures; a dearer move is refused without drawing a number
HOPE = 1.0  # a move's likely gain in tidiness at most, in a task's ties
FEASIBLE_SHARE = 0.3  # of states, in which each penalty's rule should hold
SAVES_A_SWEEP = 100  # saving a record is O(n), so a plan that keeps improving is saved at most this often
