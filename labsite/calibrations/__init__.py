"""The models of procedures, runs and simulations. The audit trail stores this app's label, so they keep it."""
