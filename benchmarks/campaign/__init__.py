"""A month of faults, judged against the simulators' truth. See docs/development/fault-campaign.md."""
