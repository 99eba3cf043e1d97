"""An executable companion to *On Linear Power Control Policies for Energy Harvesting Communications*.

Energies are SNR-normalized, and throughput is in nats per real channel use. Bad arguments raise ValueError, and a
solver that falls short raises ConvergenceError.

The public interface is the `__all__` of `ehlib`, of `ehlib.paper` and of `ehlib.publish`. Each lists its names in its
`__init__.pyi`, and loads them on first use.
"""

import sys

import lazy_loader

from ehlib.moved import MovedModules

__version__ = "0.4.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

sys.meta_path.append(MovedModules())
