"""Physician staffing for emergency departments.

The names that `__init__.pyi` lists are the public interface; the modules below are not. They
load on first use, so that the command line starts quickly.

The examples in their docstrings assume `import simed`, `import numpy as np`,
`from simed import toolkit`, and the example scenarios, which `simed.init()` copies.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
