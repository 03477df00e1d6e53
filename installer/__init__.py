"""Setting the product up from a checkout, and building its installers."""
