"""What the end-to-end tests share: a driver for garner, a partner to harvest, and XML checks."""
