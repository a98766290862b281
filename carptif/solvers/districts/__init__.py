"""Cities too large for one table: districts first, then groups of routes across their borders."""
