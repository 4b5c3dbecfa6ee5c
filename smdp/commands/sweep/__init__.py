"""`smdp sweep`."""
