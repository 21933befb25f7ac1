"""Homework for a class: from its list to a sheet for each student, and from their sheets to marks."""

from swelllib._running.homework._lists import class_list
from swelllib._running.homework._marks import mark
from swelllib._running.homework._sheets import write

__all__ = ["class_list", "mark", "write"]
