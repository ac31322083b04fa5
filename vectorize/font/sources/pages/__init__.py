"""Letters from the running text of printed pages, where each one's copies vouch for each other.

Start at `reading`. `rows` straightens the lines, `matching` pairs their ink with the `text`, `parting` gives each
letter its pixels, `judging` drops the copies that disagree, `merging` and `outlining` trace the rest as one, and
`setting` measures the printer's spacing.
"""
