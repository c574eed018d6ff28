"""The Studies page, and a module for each kind of study."""
