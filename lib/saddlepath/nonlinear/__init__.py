"""Solvers for nonlinear problems: functions and arrays in, arrays out."""
