"""One module for each job kind, named after it, with its `CONTRACT`."""
