"""`smdp availability`, and the network layers of `smdp optimize`."""
