"""The page on which a customer sees their own instruments, orders and certificates, and the links to it."""
