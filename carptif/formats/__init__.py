"""Files in and out: benchmark instances, plans, and tables that people saved."""
