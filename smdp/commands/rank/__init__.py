"""`smdp rank` and `smdp ranges`."""
