"""The guided optimizer."""
