"""From a farm to an SMDP, and the policies that come of it."""
