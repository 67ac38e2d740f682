"""Program to Circuit, by the cheapest construction that fits the device."""
