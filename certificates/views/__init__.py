"""The pages of review, of certificates and of their traceability."""
