"""`smdp simulate`."""
