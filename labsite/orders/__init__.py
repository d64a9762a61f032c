"""What a customer sends or books, from its receipt to its return."""
