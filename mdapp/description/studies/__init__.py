"""The descriptions of the Studies page, one for each kind of study."""
