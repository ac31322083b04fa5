"""A page's outlines as a whole: closed along the border, crossing nothing, sharing circles. Start at `outlines`."""
