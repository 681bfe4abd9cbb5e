"""What both planners share: places, stop clusters, demand and the access metrics."""
