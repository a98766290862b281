"""What a fleet, a clock and a week add to a network, and the timetable of a route."""
