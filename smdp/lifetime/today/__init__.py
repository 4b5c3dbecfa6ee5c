"""A farm as it stands today: from the user's state to the engine's, and back."""
