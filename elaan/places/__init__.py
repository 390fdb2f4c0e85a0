"""Where things are: tracts, states, counties, towns, districts and sites. None needs a fit."""
