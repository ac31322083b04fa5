"""The command line, one module a command. It only parses, calls and prints. Start at `program`."""
