"""The form that `vectorize template` prints. Start at `printing`, or at `reading` for its way back from a photo."""
