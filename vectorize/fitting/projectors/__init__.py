"""The nearest point of a conic or quadric (Chernov and Wijewickrema 2013).

Start at `projection`. `eberly` is the default method's kernel, which the tracer uses too.
"""
