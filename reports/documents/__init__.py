"""What each kind of certificate says."""
