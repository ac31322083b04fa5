"""A technical drawing as its draughtsman made it: lines, circles, arcs and ellipses, in a few pens, some dashed.

Start at `plan`. `seeds` guesses at curves, `growing` follows each across the `plate` as far as its ink goes, `dashes`
and `breaks` explain its gaps, `fillets` and `sifting` decide what stays, `snapping` and `ends` make it exact, and
`remainder` traces all other ink.
"""
