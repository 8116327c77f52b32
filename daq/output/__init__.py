"""What leaves the laboratory: reports, their issuing, and exports."""
