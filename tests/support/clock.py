class Clock:
    """Stands still until a test moves it, but for a tick at each reading that keeps events in order."""

    def __init__(self):
        self.now = 1000.0

    def __call__(self):
        self.now += 1e-9
        return self.now

    def advance(self, seconds):
        self.now += seconds
