"""Cubics (Schneider) and blend-fit conics (Pratt) through ordered points.

Start at `bezier`. `schneider` and `blend` are the kernels for one segment, which the tracer uses too.
"""
