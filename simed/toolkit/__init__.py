"""What a schedule method, a policy or a search may use, beside the names of `simed` itself.

The built-in optimisers use nothing else, and import-linter holds them to that. So whatever they
do, a plugin can. `__init__.pyi` lists the names, which load on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
