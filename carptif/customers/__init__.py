"""What the council has: a file of customers, with its rows, columns, amounts and coordinates."""
