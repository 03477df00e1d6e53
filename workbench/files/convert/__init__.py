"""An `Inspection` becomes a study's draft. This is the only place that projects features into a plane."""
