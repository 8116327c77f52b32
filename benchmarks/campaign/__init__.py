"""A month of faults, judged against the simulators' truth. See docs/campaign.md."""
