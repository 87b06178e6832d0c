"""MATPOWER cases: `.m` and `.mat` files in, `.m` files out."""
