"""Many runs at once: comparing splits, and batches."""
