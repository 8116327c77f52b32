"""A month of faults, judged by the simulators' truth. See docs/development/fault-campaign.md."""
