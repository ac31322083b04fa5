"""What the lens, the sensor and the tone curve did to the drawing, and undoing it.

Start at `model`; `lens` renders an outline through it. `measuring` finds its parameters by a `search` on some
`patches`, and `restoring` undoes its blur. `blur` is a quick first estimate, and `enlargement` finds the true pixels.
"""
