"""Customers, instruments, reference standards and the accredited scope."""
