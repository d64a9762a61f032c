"""Who is authorised for which procedure."""
