"""Spiess's conical function: how much longer a hop feels as it fills."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Congestion:
    """The conical congestion function of each hop."""

    minutes: np.ndarray
    capacity: np.ndarray
    alpha: float
    strength: float = 1.0  # scales the delay; only sensitivity analysis changes it

    @property
    def _beta(self) -> float:
        return (2 * self.alpha - 1) / (2 * self.alpha - 2)

    def _room(self, flow: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        room = self.alpha * (1 - flow / self.capacity)
        return room, np.sqrt(room * room + self._beta**2)

    def delay(self, flow: np.ndarray) -> np.ndarray:
        """The minutes that crowding adds to each hop."""
        room, root = self._room(flow)
        return self.strength * self.minutes * (1 + root - room - self._beta)

    def cost(self, flow: np.ndarray) -> np.ndarray:
        """The minutes that each hop feels like."""
        return self.minutes + self.delay(flow)

    def slope(self, flow: np.ndarray) -> np.ndarray:
        """How fast each hop's cost rises with its flow."""
        room, root = self._room(flow)
        return self.strength * self.minutes * self.alpha / self.capacity * (1 - room / root)

    def delay_integral(self, flow: np.ndarray) -> np.ndarray:
        """The delay, integrated from no flow to this flow."""

        def primitive(volume: np.ndarray) -> np.ndarray:
            room, root = self._room(volume)
            return (room * (root - room) + self._beta**2 * np.arcsinh(room / self._beta)) / 2

        area = (primitive(0 * flow) - primitive(flow)) * self.capacity / self.alpha
        return self.strength * self.minutes * ((1 - self._beta) * flow + area)
