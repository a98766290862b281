"""Starting from a council's rounds: the baseline, mending what is broken, and the changes that pay."""
