"""An array of platforms as an SMDP."""
