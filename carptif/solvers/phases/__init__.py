"""What the stages of a run do. A phase changes a `Job` on one set of tables, and a step changes the whole `Run`."""
