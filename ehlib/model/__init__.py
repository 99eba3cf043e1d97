"""The system: arrival distributions, the battery and the channel."""
