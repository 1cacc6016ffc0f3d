"""A symbolic-numeric workbench for reliability models of wear and shocks.

The public names are listed in ``__init__.pyi``. Each is imported on first use, so that the
command line can answer ``--help`` without loading SymPy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
