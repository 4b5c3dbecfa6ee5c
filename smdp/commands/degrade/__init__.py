"""`smdp degrade`."""
