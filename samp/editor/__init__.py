"""`samp serve`: a plan that is edited on a page, and scored as it changes."""
