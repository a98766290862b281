"""What carptif keeps on disk: the output folder, and the cache of maps."""
