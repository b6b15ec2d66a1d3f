"""The parts of campaign.py. None of them shares code with the solver."""
