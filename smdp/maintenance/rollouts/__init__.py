"""Advice for a farm as it stands: Howard's improvement step, taken by simulation.

| | |
|---|---|
| ``options`` | What can be done now about one vessel, and what that does to the engine's state |
| ``listing`` | The few options that are worth trying |
| ``weather``, ``futures`` | The futures through which every option is run, with the policy deciding all else
| | ``race`` | Which option is best, with the clearly dearer ones dropped early |
| ``schedule`` | What follows from an option if nothing more fails |
| ``deciding`` | All of that, vessel by vessel |
"""
