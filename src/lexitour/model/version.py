"""The build reads this. Asking the install for it would take longer than a small solve."""

VERSION = "0.1.0"
