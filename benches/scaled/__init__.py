"""The campaign in users' units: well-scaled twins, their copies, and the judge."""
