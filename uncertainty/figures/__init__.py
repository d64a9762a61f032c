"""What is done alike to any figure: its coverage factor, its rounding and its verdict."""
