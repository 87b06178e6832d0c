"""Islands, admittance matrices and branch flows."""
