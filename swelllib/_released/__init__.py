"""Private modules that notebooks copied from release 1.1 import. Nothing else may use them.

This folder is on `swelllib.__path__`, so they keep their names: `swelllib._reports` and `swelllib._studies`.
"""
