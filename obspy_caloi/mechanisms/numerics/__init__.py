"""Double couples from the signs of first motion, on plain arrays."""
