"""What scores a plan, what limits it, and what changes it."""
