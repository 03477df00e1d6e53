"""The geometry: the lines, circles, planes, cylinders and poses that fit a cloud of points."""
