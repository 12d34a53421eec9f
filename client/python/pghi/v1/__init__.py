"""The messages of proto/pghi/v1, as `./dev generate` makes them."""
