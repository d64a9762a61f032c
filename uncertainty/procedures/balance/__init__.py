"""Non-automatic weighing instruments, by EURAMET cg-18."""
