"""Text to rows of ring elements, and back."""
