"""The lab itself: its details, its seal and its first start."""
