"""The pages of specifications. Their services are in `procedures/specifications`, below the runs that use them."""
