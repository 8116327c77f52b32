"""Made-up instruments, learnt by a truthful technician and then held against the truth."""
