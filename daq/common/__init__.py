"""What every layer uses: messages, errors, checks on input, the clock and file writing."""
