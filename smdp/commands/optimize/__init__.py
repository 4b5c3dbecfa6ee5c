"""`smdp optimize`."""
