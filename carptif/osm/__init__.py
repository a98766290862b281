"""What the map says: extracts, downloads and graphs, and what their tags mean for a truck."""
