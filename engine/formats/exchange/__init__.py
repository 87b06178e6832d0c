"""Cases from other programs, read through powerio: PSS/E, IEEE CDF, PowerWorld, pandapower."""
