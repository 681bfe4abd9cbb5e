"""The paper's frequency model: its networks, its assignment and its searches."""
