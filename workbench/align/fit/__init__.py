"""The local fit: with the set of reworked points fixed, the pose and the new holes with the lowest largest error."""
