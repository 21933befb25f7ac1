"""Buckingham's Pi theorem in exact arithmetic: find dimensionless groups, or check the ones you propose.

>>> pendulum = analyse({"T": "s", "L": "m", "g": "m/s2", "m": "kg"})
>>> print(pendulum.groups[0])
T*g^(1/2)/L^(1/2)
>>> pendulum.unused
['m']
>>> pendulum.check(["T^2*g"]).problems
['T^2*g: this group still has a length.']
"""

from swelllib.pi._algebra import row_reduce
from swelllib.pi._analysis import Analysis, Check, analyse, text_lines, why_unused
from swelllib.pi._familiar import familiar_groups, familiar_name
from swelllib.pi._powers import Dimension, Group, dimension
from swelllib.pi._products import Parser, Product, exact, with_plain_signs

__all__ = ["Analysis", "Check", "Dimension", "Group", "analyse", "dimension"]
