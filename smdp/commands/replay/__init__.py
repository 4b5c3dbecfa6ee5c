"""`smdp replay`."""
