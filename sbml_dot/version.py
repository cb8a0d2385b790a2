"""The version of the package, and of the formats that it stores."""

VERSION = "1.2.0"

# Of records, written models and batch folders alike.
FORMAT = 1
