"""`smdp plan`."""
