"""`smdp solve`."""
