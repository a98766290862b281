"""What people see of a plan: the page, the drivers' sheets and the exports."""
