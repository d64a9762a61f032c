"""What a result states, in no language and for no medium: tables, charts and their digits."""
