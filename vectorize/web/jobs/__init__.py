"""What the worker process does: a module for each of the page's jobs."""
