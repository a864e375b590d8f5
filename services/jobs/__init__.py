"""The job record, its Redis store, and dispatch to workers."""
