"""Everything between the HTTP layer and the workers: jobs, contracts and engines."""
