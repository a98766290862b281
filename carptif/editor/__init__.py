"""`carptif edit`: a page on the user's own machine, for planning and adjusting rounds on a map."""
