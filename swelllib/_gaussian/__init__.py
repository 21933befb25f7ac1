"""The Gaussian process: its algebra, what it knows of soils, and its face as a `Model`."""

from swelllib._gaussian._algebra import Posterior, matern, squared_distances, weighted_scatter
from swelllib._gaussian._inputs import INPUTS, expected_sign
from swelllib._gaussian._learned import FAR, LEARNED, UNTAUGHT, LearnedModel, ProcessFit
from swelllib._gaussian._process import Axes, Process, Rows
