"""Street names and house numbers: reading them, matching them to a map, and placing them on it."""
