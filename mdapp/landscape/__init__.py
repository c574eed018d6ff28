"""The shape of a model's surfaces: at one point, along paths, and the region that an energy allows."""
