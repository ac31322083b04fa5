"""Cut a sheet of letters into characters, given its text. Start at `reading`."""
