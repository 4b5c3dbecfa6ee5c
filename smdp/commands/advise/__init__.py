"""`smdp advise`."""
