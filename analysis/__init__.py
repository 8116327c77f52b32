"""The standards as pure functions: numbers in, frozen results with warnings out."""
