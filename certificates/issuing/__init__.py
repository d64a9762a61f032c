"""From an approval to a certificate. All that takes time is done outside the lock, and checked again under it."""
