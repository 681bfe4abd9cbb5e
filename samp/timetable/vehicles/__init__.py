"""The vehicles and the hours that a day's runs take."""
