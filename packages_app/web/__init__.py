"""Pages and feeds. Views are thin: they read through the access gate and write through actions."""
