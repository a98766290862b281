"""SplitILS, after Silva, Subramanian and Ochi. docs/points.md says which parts are our design."""
