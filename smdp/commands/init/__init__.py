"""`smdp init`."""
