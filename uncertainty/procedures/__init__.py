"""One folder for each procedure. `base` says what a procedure offers, and `registry` lists them."""
