"""Solvers for linear rational-expectations systems: arrays in, arrays out."""

from saddlepath.linear.klein import LinearRule, klein
from saddlepath.linear.qz import Schur, ordered_qz

__all__ = ["LinearRule", "Schur", "klein", "ordered_qz"]
