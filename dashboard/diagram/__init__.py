"""Where everything goes on a one-line diagram. Pure and repeatable; a point is a complex number."""
