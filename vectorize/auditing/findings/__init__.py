"""What a designer would mend: wrong `bends`, `strays` and poor `workmanship`, put into words by `wording`."""
