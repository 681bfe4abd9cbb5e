"""A list of changes in the other forms that a plan can take: records, periods and fleets."""
