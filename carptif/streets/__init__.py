"""From OpenStreetMap and customers to a Problem."""
