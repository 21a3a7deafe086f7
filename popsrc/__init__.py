"""Check what a paper claims about a population model.

The names in ``__all__`` are the public interface; modules that begin with an underscore are not.
They are listed in ``__init__.pyi`` and load on first use, so that the command line starts at once.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
