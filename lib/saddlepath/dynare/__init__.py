"""Read and write Dynare's .mod files. Nothing in a file is ever executed.

A file passes through `macros`, then `scanner`, then `reader`, and `assemble` makes the model.
"""
