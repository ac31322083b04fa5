"""Where segments are chosen: the chain of lines, conics and cubics that costs least along one run of edge points.

Start at `runs`, which lists the stages. `costs` and `calibration` say what is minimised, and `chain` holds the nodes.
"""
