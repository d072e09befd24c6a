"""Fetches the public data sets, for `./run data`. It is no part of the app, which never uses the network."""
