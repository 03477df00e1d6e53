"""A cancel that comes at a chosen moment, whatever the speed of the machine."""

from workbench.core.progress import Progress


class CancelledAt(Progress):
    def __init__(self, checks):
        super().__init__()
        self.left = checks

    @property
    def cancelled(self):
        self.left -= 1
        return self.left < 0
