"""What a page shows, as one typed and frozen value. Its link, its file and its script are derived from it."""
