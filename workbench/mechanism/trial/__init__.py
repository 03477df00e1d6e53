"""The judgement of one instance: how it fails, how near it comes to failing, and which parameters are to blame."""
