"""Arrays and files as base64 text, for JSON and HTML to hold."""

import base64

import numpy as np


def packed(content: np.ndarray | bytes) -> str:
    """Bytes, or an array's, as text."""
    return base64.b64encode(content if isinstance(content, bytes) else content.tobytes()).decode()


def unpacked(text: str, dtype: str) -> np.ndarray:
    """The flat array that `packed` made a text of."""
    return np.frombuffer(base64.b64decode(text), dtype)
