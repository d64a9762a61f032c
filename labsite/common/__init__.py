"""What every app shares: errors, fields, forms, lists and the look of the site."""
