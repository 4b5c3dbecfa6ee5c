"""The planner: when to order the vessel, by the tide table, the season and the forecast."""
