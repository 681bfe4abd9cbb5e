"""The operators: plain functions that propose changes to one line.

They need not keep to the limits. The search drops whatever breaks one, before it routes anything.
"""
