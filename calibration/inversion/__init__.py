"""The thin runtime: readings = response × stress parameters, forwards and backwards."""
