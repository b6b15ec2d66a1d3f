"""The keywords of the CBC binary that comes with PuLP 3."""

import re
import subprocess

import pulp


def test_every_keyword_of_cbc_is_known():
    listing = [pulp.PULP_CBC_CMD.pulp_cbc_path, "-allCommands", "all", "?", "-quit"]
    lines = subprocess.check_output(listing, text=True).split("Commands are:")[1].splitlines()
    spellings = {word for line in lines if line.startswith(" ") for word in line.split()} - {"-"}
    assert len(spellings) > 150
    for spelling in spellings:
        for word in (spelling.split("(")[0], re.sub("[()]", "", spelling)):
            run = subprocess.run(["breakline-cbc", f"-{word}"], capture_output=True, text=True)
            assert "No match" not in run.stderr, word
