"""Travel times, access and riders, as functions of each line's fleet."""
