"""Many files on an executor: finding and naming them, tracing, resuming, and the summary. Start at `running`."""
