"""One day's trips, periods and blocks, and the changes that a plan can make to them."""
