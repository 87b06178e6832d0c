"""The network, equations, methods and result tables of a three-phase feeder."""
