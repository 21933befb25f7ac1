"""What the templates of release 1.1 call: one module for each."""
