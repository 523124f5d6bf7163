"""What makes the recorded vectors: a module for each file, and what they share."""
