"""The stages that find a plan, or score one that is given."""
