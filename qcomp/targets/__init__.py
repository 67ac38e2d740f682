"""Devices: graphs, bases and calibration."""
