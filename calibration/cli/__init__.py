"""One small module for each command: it parses, calls and prints."""
