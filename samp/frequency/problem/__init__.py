"""What a fleet is worth, and which fleets the limits allow."""
