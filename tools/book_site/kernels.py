"""Let many kernels start at once."""

import os
import tempfile
from secrets import token_hex
from typing import Any

from jupyter_client.manager import KernelManager

_INITIALISE = KernelManager.__init__


def use_private_sockets() -> None:
    """Connect every kernel that this process starts through files of its own, and not ports.

    Jupyter finds free ports some time before the kernel opens them, so two kernels that start
    together can be given the same one. Neither MyST-NB nor nbval has an option for this.
    """
    if os.name == "posix":
        KernelManager.__init__ = _with_sockets  # type: ignore[assignment, method-assign]


def _with_sockets(manager: KernelManager, *arguments: Any, **options: Any) -> None:
    _INITIALISE(manager, *arguments, **options)
    manager.transport = "ipc"
    manager.ip = os.path.join(tempfile.gettempdir(), f"kernel-{token_hex(8)}")
