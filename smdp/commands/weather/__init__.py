"""`smdp weather read`, `sample` and `check`."""
